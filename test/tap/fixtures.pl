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

sql($node, slurp_file("$FIXTURES/rows.sql") . q{CALL index_fixture(); CALL wear('avq')});

sub path_of {
    my ($relation) = @_;
    return $node->data_dir . '/' . sql($node, "SELECT pg_relation_filepath('avq.$relation')");
}

my %paths = map { $_ => path_of($_) } qw(fixture fixture_index worn);

sub install {
    my ($folder) = @_;

    $node->stop;
    for my $name (keys %paths) {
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

my @folders = sort glob "$FIXTURES/format-*";
ok(@folders, 'there are fixtures');
for my $folder (@folders) {
    my $name = basename($folder);

    install($folder);
    $node->start;
    is(
        sql(
            $node,
            "SELECT count(DISTINCT codec) FROM avq_column_stats('avq.fixture'), unnest(codecs) codec"
        ),
        20,
        "$name: has every codec"
    );
    twins_agree($node, 'fixture', "$name: the table reads whole");
    index_agrees("$name: so does the index");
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
