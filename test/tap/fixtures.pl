# Files that each format version wrote must go on reading, and those of a newer one be refused.
use strict;
use warnings;

use File::Basename         qw(basename dirname);
use IO::Uncompress::Gunzip qw(gunzip);
use PostgreSQL::Test::Utils;
use Test::More;
use Twins qw(start_server sql error_of on_both twins_agree overwrite_bytes);

my $FIXTURES = dirname(__FILE__) . '/fixtures';

# The stored pages have no checksums.
my $node = start_server('main', checksums => 0);

sql($node,
        slurp_file("$FIXTURES/rows.sql")
      . slurp_file("$FIXTURES/rows-2.sql")
      . q{CALL index_fixture(); CALL wear('avq')});

sub path_of {
    my ($relation) = @_;
    return $node->data_dir . '/' . sql($node, "SELECT pg_relation_filepath('avq.$relation')");
}

my %paths = map { $_ => path_of($_) } qw(fixture fixture_index worn second wide);

# How many codecs each format has, with those that only reports name.
my %CODECS = ('format-1' => 20, 'format-2' => 19);

sub install {
    my ($folder) = @_;

    $node->stop;
    for my $name (grep { -e "$folder/$_.gz" } keys %paths) {
        gunzip("$folder/$name.gz", $paths{$name}) or die "cannot unpack $folder/$name.gz\n";
        unlink "$paths{$name}_vm", "$paths{$name}_fsm";
    }
    return;
}

sub index_agrees {
    my ($name) = @_;
    my $query = 'SELECT label, a, b, c, price, reading, padded, place FROM fixture WHERE a % 4 = 0';

    is(error_of($node, "SELECT compare_by('Index Only Scan', '$query')"), '', $name);
    return;
}

# Each row is fetched on its own, in a scattered order.
sub fetches_agree {
    my ($table, $name) = @_;
    my $digest = 'count(*) || \':\' || sum(hashtext(r::text))';
    is(
        sql(
            $node,
            "SET enable_seqscan = off; SELECT $digest FROM (SELECT ctid AS tid FROM avq.$table ORDER BY md5(ctid::text)) tids,"
              . " LATERAL (SELECT * FROM avq.$table WHERE ctid = tid OFFSET 0) r"
        ),
        sql($node, "SELECT $digest FROM heap.$table r"),
        $name
    );
    return;
}

sub check_second_tables {
    my ($name) = @_;
    for my $table (qw(second wide)) {
        twins_agree($node, $table, "$name: table $table reads whole");
        fetches_agree($table, "$name: and row by row");
    }
    for my $condition (
        "trace = md5('77')::uuid",
        "digest = md5('78d')",
        "hash = ('x' || left(md5('79h'), 16))::bit(64)::int8",
        "document -> 'http' ->> 'status' = 'none'"
      )
    {
        my $query = "SELECT sum(n) FROM %s.second WHERE $condition";
        is(
            sql($node, sprintf $query, 'avq'),
            sql($node, sprintf $query, 'heap') || 'no row',
            "$name: finds $condition"
        );
    }
    return;
}

my @folders = sort glob "$FIXTURES/format-*";
ok(@folders, 'there are fixtures');
for my $folder (@folders) {
    my $name = basename($folder);

    install($folder);
    $node->start;
    is(
        sql(
            $node,
            "SELECT count(DISTINCT codec) FROM unnest('{avq.fixture,avq.second}'::regclass[]) rel, avq_column_stats(rel), unnest(codecs) codec"
        ),
        $CODECS{$name},
        "$name: has every codec"
    );
    twins_agree($node, 'fixture', "$name: the table reads whole");
    index_agrees("$name: so does the index");
    fetches_agree('fixture', "$name: so do single rows");
    check_second_tables($name) if -e "$folder/second.gz";
    sql($node, 'REINDEX TABLE avq.worn');
    twins_agree($node, 'worn', "$name: so does the vacuumed table");
    is(
        sql(
            $node,
            "SELECT loose_pages, min(ctid) > '(140000,0)' FROM avq_stats('avq.worn'), avq.worn GROUP BY 1"
        ),
        '0|t',
        "$name: which is the stored one"
    );

    sql($node,
            'BEGIN;'
          . on_both('UPDATE fixture SET b = -1 WHERE a % 1000 = 0')
          . 'COMMIT; VACUUM avq.fixture');
    twins_agree($node, 'fixture', "$name: takes changes");
    fetches_agree('fixture', "$name: and gives single rows from old blocks and new");
    index_agrees("$name: so does the index");
    sql($node,
        "TRUNCATE heap.fixture; SELECT format('INSERT INTO heap.fixture %s %s', columns, query) FROM parts \\gexec"
    );
}

sub crc32c {
    my ($bytes) = @_;
    my $crc = 0xFFFF_FFFF;

    for my $byte (unpack 'C*', $bytes) {
        $crc ^= $byte;
        $crc = $crc >> 1 ^ ($crc & 1) * 0x82F6_3B78 for 1 .. 8;
    }
    return pack 'V', $crc ^ 0xFFFF_FFFF;
}

# The offsets are those of docs/architecture.md and docs/index.md.
install($folders[-1]);
my $metapage = substr slurp_file($paths{fixture}), 0, 8192;
substr $metapage, 40, 4, pack 'V', 99;
overwrite_bytes($paths{fixture}, 24, crc32c(substr $metapage, 28) . substr $metapage, 28);

my $root    = substr slurp_file($paths{fixture_index}), 0, 8192;
my $trailer = substr($root, 8180, 4) . pack('V', 99) . substr $root, 8188;
overwrite_bytes($paths{fixture_index}, 8176,
    crc32c(substr($root, 14, 2) . substr($root, 12, 2) . $trailer) . $trailer);
$node->start;

like(
    error_of($node, 'TABLE avq.fixture'),
    qr/0A000: table "fixture" has format version 99/,
    'a newer table is refused'
);
like(
    error_of($node, "SELECT * FROM avq_stats('avq.fixture_index')"),
    qr/0A000: index "fixture_index" has format version 99/,
    'a newer index is refused'
);
is(error_of($node, 'DROP TABLE avq.fixture'), '', 'and both can be dropped');

done_testing();
