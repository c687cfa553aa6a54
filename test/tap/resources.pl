# Neither a connection's memory nor a table's file grows without bound.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql on_both statistic twins_agree);

plan skip_all => 'peak memory is read from /proc' if !-r '/proc/self/status';

# Shared buffers count toward a process's peak once it has touched them.
my $node =
  start_server('main', settings => ['shared_buffers = 4MB', 'max_locks_per_transaction = 256']);

# By how many megabytes the statements raise the peak of a connection that has run the warm-up.
sub peak_growth {
    my ($warm_up, $statements) = @_;
    my $peak =
      q{SELECT 'peak ' || substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\s*(\d+)');};
    my ($before, $after) = sql($node, "$warm_up; $peak $statements; $peak") =~ /^peak (\d+)/mg;

    return ($after - $before) / 1024;
}

sql(
    $node,
    on_both(
        'CREATE TABLE t AS SELECT n AS id, md5(n::text) AS label FROM generate_series(1, 1000) n;
                    CREATE INDEX ON t (id); SELECT FROM t WHERE id = 1 FOR SHARE'
    )
);
is(statistic($node, 't', 'packed_rows > 0, loose_pages'),
    't|1', 'the rescanned table has both kinds of page');

my %scans = (
    sequential => 'SET enable_indexscan = off; SET enable_bitmapscan = off;',
    index      => 'SET enable_seqscan = off; SET enable_bitmapscan = off;',
    bitmap     => 'SET enable_seqscan = off; SET enable_indexscan = off;',
);
for my $scan (sort keys %scans) {
    my $lookup = '(SELECT label FROM avq.t WHERE id = n % 200 + 1 LIMIT 1)';
    my $rescans =
      "SELECT max($lookup) FROM (SELECT generate_series(1, %d) AS n) numbers" =~ s/% /%% /r;

    cmp_ok(peak_growth($scans{$scan} . sprintf($rescans, 500), sprintf($rescans, 30_000)),
        '<', 2, "$scan rescans");
}
my $statements =
  'DO $$ BEGIN FOR n IN 1..%d LOOP PERFORM label FROM avq.t WHERE id = 900 LIMIT 1; END LOOP; END $$';
cmp_ok(peak_growth(sprintf($statements, 500), sprintf($statements, 30_000)),
    '<', 2, 'many statements');

# 200 MB of rows, dealt to the partitions in turn, so that all have a buffer at once.
sql(
    $node,
    'CREATE TABLE avq.wide (id int, label text) PARTITION BY HASH (id);' . join '',
    map {
        "CREATE UNLOGGED TABLE avq.wide_$_ PARTITION OF avq.wide FOR VALUES WITH (MODULUS 200, REMAINDER $_) USING avq;"
    } 0 .. 199
);
my $fill = "INSERT INTO avq.wide SELECT generate_series(1, %d), repeat('x', 1500)";
cmp_ok(peak_growth(sprintf($fill, 1000), sprintf($fill, 130_000)),
    '<', 110, 'a load into many partitions');
is(
    sql(
        $node,
        "SELECT count(*), sum(id), (SELECT packed_rows > 120000 FROM avq_stats('avq.wide')) FROM avq.wide"
    ),
    join('|', 131_000, 130_000 * 130_001 / 2 + 1000 * 1001 / 2, 't'),
    'packs them and loses no row'
);

# At this target, ANALYZE wants 1,500 rows: 90 MB of these, and at most 12 MB of a heap's.
sql($node, <<~'SQL');
    CREATE TABLE avq.long USING avq AS
    SELECT n AS id, n % 4 AS kind, body FROM generate_series(1, 1500) n, repeat('x', 60000) body
    SQL
my $analyze = 'SET default_statistics_target = 5; ANALYZE avq.long';
cmp_ok(peak_growth('SELECT max(length(body)) FROM avq.long', $analyze),
    '<', 40, 'ANALYZE of long rows');
is(sql($node, <<~'SQL'), "1500|id|-1\n1500|kind|4", 'still counts them all, and gives statistics');
    SELECT reltuples, attname, n_distinct FROM pg_stats, pg_class
    WHERE oid = 'avq.long'::regclass AND tablename = 'long' AND attname <> 'body' ORDER BY 2
    SQL

sql($node, on_both('CREATE TABLE cycled (id int, label text)'));
my @sizes;
for my $ten (0 .. 4) {
    sql($node, join '', map { on_both(<<~"SQL") } $ten * 10 .. $ten * 10 + 9);
        BEGIN; INSERT INTO cycled SELECT 0, md5(n::text) FROM generate_series(1, 2000) n; ROLLBACK;
        INSERT INTO cycled SELECT $_, md5((n * $_)::text) FROM generate_series(1, 2000) n;
        DELETE FROM cycled WHERE id < $_ - 1;
        VACUUM cycled
        SQL
    push @sizes, statistic($node, 'cycled', 'bytes');
}
cmp_ok(
    $sizes[-1], '<=',
    $sizes[0] * 1.1,
    "fifty cycles of loading, aborting and deleting level off: @sizes"
);
cmp_ok(sql($node, 'SELECT max((ctid::text::point)[0]) FROM avq.cycled'),
    '<', 100, 'and reuse logical page numbers');
twins_agree($node, 'cycled', 'and keep the last rows');

done_testing();
