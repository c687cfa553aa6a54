# VACUUM on a full disk succeeds, freezes, and gives the space back. A limit on the size of files
# stands in for the disk; the small WAL segments stay below it.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use Twins qw(start_server sql error_of on_both statistic twins_agree crashes_at);

my $LIMIT = 4 * 1024 * 1024;
my $node  = start_server(
    'main',
    extra    => ['--wal-segsize=1'],
    settings => ['shared_buffers = 128MB', 'restart_after_crash = on']
);
my ($postmaster) = slurp_file($node->data_dir . '/postmaster.pid') =~ /^(\d+)/;

# New connections inherit the limit.
sub limit_files {
    my ($bytes) = @_;
    system_or_bail('prlimit', "--pid=$postmaster", "--fsize=$bytes:");
    return;
}

sub file_size {
    return sql($node, "SELECT pg_relation_size('avq.t')");
}

sub create_twins {
    my ($definition) = @_;

    limit_files('unlimited');
    sql($node, on_both("DROP TABLE IF EXISTS t; $definition") . 'CHECKPOINT');
    return;
}

sub fill_disk_by {
    my ($statement, $name) = @_;

    limit_files($LIMIT);
    like(error_of($node, $statement), qr/could not extend file/, "$name: fills the disk");
    return;
}

sub vacuum_recovers {
    my ($most_bytes, $name) = @_;

    sql($node, 'SELECT txid_current(); SELECT txid_current()');
    is(error_of($node, 'VACUUM FREEZE avq.t'), '', "$name: VACUUM succeeds");
    cmp_ok(sql($node, "SELECT age(relfrozenxid) FROM pg_class WHERE oid = 'avq.t'::regclass"),
        '<=', 1, "$name: and freezes");
    cmp_ok(file_size(), '<=', $most_bytes, "$name: and gives the space back");
    is(statistic($node, 't', 'loose_pages'), 0, "$name: and packs every page");
    limit_files('unlimited');
    twins_agree($node, 't', "$name: and keeps the rows");
    return;
}

my $narrow = "SELECT n AS id, 'v' || n % 10 AS note FROM generate_series(1, 200000) n";
my $random = "SELECT n AS id, sha512(int4send(n)) || sha512(int4send(-n)) AS note
              FROM generate_series(1, 26000) n";

for my $case (
    ['a DELETE',                     $narrow, 'DELETE FROM avq.t WHERE id <= 150000'],
    ['an UPDATE',                    $narrow, "UPDATE avq.t SET note = 'x' WHERE id % 3 = 0"],
    ['locks on incompressible rows', $random, 'SELECT FROM avq.t WHERE id % 60 = 0 FOR UPDATE'],
    ['a load',                       $random, "INSERT INTO avq.t $random"],
  )
{
    my ($name, $rows, $statement) = @$case;

    create_twins("CREATE TABLE t AS $rows; VACUUM t");
    my $packed = file_size();
    fill_disk_by($statement, $name);
    vacuum_recovers($packed * 1.1 + 16_384, $name);
}

# Dense keys code into almost nothing, so their leaves grow when some of them go. The scattered keys
# make the index the largest file.
create_twins(<<~'SQL');
    CREATE TABLE t AS SELECT generate_series(1, 250000) AS id;
    CREATE INDEX keys ON t USING avq_btree ((CASE WHEN id <= 20000 THEN id ELSE hashint8extended(id, 0) END));
    VACUUM t;
    DELETE FROM t WHERE id <= 20000 AND hashint4(id) % 3 = 0
    SQL
limit_files(sql($node, "SELECT pg_relation_size('avq.keys')"));
like(
    error_of($node, 'VACUUM FREEZE avq.t'),
    qr/^[^\n]*WARNING:  53100: table "t" is not fully packed/,
    'where an index has to grow, VACUUM only warns'
);
is(sql($node, "SELECT age(relfrozenxid) FROM pg_class WHERE oid = 'avq.t'::regclass"),
    0, 'and freezes');
like(
    error_of($node, 'VACUUM heap.t'),
    qr/ERROR:  53100: index "keys" has to grow .*INDEX_CLEANUP off/s,
    "a heap's VACUUM cannot go on, and says what to do"
);
limit_files('unlimited');
vacuum_recovers(100_000, 'once the index may grow');

# Committed rows fill the file to the last page, and no block has a copy of them.
my $indexed = "CREATE TABLE t (id int, note text); CREATE INDEX ON t (id) WHERE id < 0;
               INSERT INTO t SELECT n, 'v' || n % 10 FROM generate_series(1, 110000) n";

create_twins($indexed);
limit_files(file_size());
vacuum_recovers(100_000, 'committed rows');

for my $gap (qw(page-packed page-packed:1 block-body-written)) {
    create_twins($indexed =~ s/'v' [|][|] n % 10/left(md5(n::text), 8)/r);
    limit_files(file_size());
    ok(crashes_at($node, $gap, 'VACUUM avq.t'), "packing in place crashes at $gap");
    vacuum_recovers(800_000, "after a crash at $gap");
}

# The first page past the metapage's own entries needs a map page before it can have a number.
create_twins('CREATE TABLE t (id int, note text) WITH (fillfactor = 10); CREATE INDEX ON t (id)');
limit_files(681 * 8192);
like(
    error_of($node, "INSERT INTO avq.t SELECT generate_series(1, 1000), repeat('x', 700)"),
    qr/could not extend file/,
    'a page that cannot be numbered: fills the disk'
);
vacuum_recovers(8192, 'a page that cannot be numbered');

create_twins(
    "CREATE TABLE t (id int, note bytea) WITH (fillfactor = 100); CREATE INDEX ON t (id) WHERE id < 0;
              INSERT INTO t $random"
);
limit_files(file_size());
like(
    error_of($node, 'VACUUM FREEZE avq.t'),
    qr/^[^\n]*WARNING:  53100: table "t" is not fully packed/,
    'where nothing can be freed, VACUUM only warns'
);
is(sql($node, "SELECT age(relfrozenxid) FROM pg_class WHERE oid = 'avq.t'::regclass"),
    0, 'and still freezes');
limit_files('unlimited');
twins_agree($node, 't', 'and keeps the rows');

done_testing();
