# Autovacuum alone brings an idle table's file back to its packed size, whatever got in its way.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql on_both statistic twins_agree wait_until crash_and_restart);

my $node = start_server('main',
    settings => ['autovacuum = on', 'autovacuum_naptime = 1', 'log_autovacuum_min_duration = 0']);

# The rows take 2.2 MB loose, and less than 0.1 MB packed.
sub load_loose {
    my ($table, $options, $afterwards) = @_;

    sql($node, on_both(<<~"SQL"));
        CREATE TABLE $table (id int PRIMARY KEY, balance int) WITH ($options);
        BEGIN; INSERT INTO $table SELECT n, n % 50 FROM generate_series(1, 60000) n;
        $afterwards; COMMIT
        SQL
    return;
}

sub shrinks {
    my ($table, $name) = @_;

    ok($node->poll_query_until('postgres', "SELECT pg_relation_size('avq.$table') < 100000"),
        $name);
    twins_agree($node, $table, "$name: the rows are kept");
    return;
}

sub dead_rows {
    my ($table) = @_;
    return sql($node, "SELECT pg_stat_get_dead_tuples('avq.$table'::regclass)");
}

my $on  = 'autovacuum_enabled = on';
my $off = 'autovacuum_enabled = off';

load_loose('updated', $on, 'UPDATE updated SET balance = 0 WHERE id = 60000');
shrinks('updated', 'a busy page at the end of the file');

load_loose('locked', $off, '');
my $reader = $node->background_psql('postgres');
my $start  = -s $node->logfile;
$reader->query_safe('BEGIN; LOCK avq.locked IN ACCESS SHARE MODE');
sql($node, "ALTER TABLE avq.locked SET ($on)");
$node->wait_for_log(qr/automatic vacuum of avq table "avq.locked"/, $start);
is(statistic($node, 'locked', 'loose_pages = 0 AND bytes > 2000000'),
    't', 'a reader makes truncation fail');
sql($node, 'ANALYZE avq.locked');
$reader->quit;
shrinks('locked', 'a failed truncation, and an ANALYZE after it');

sql($node, on_both(<<~"SQL"));
    SET avq.reorder = off;
    CREATE TABLE held WITH ($off) AS SELECT n AS id, md5(n::text) FROM generate_series(1, 300000) n;
    VACUUM held
    SQL
$reader = $node->background_psql('postgres');
$reader->query_safe('BEGIN; LOCK avq.held IN ACCESS SHARE MODE');
my @sizes = map { sql($node, <<~"SQL") } 1 .. 3;
    DELETE FROM avq.held WHERE id <= 12000 * $_; VACUUM avq.held; SELECT pg_relation_size('avq.held')
    SQL
$reader->quit;
cmp_ok($sizes[-1], '<=', $sizes[0], 'a file that cannot be cut reuses its free pages');

my %losses = (
    'a reset of the statistics'     => sub { sql($node, 'SELECT pg_stat_reset()') },
    'a reset of its own statistics' =>
      sub { sql($node, "SELECT pg_stat_reset_single_table_counters('avq.forgotten'::regclass)") },
    'a crash' => sub { crash_and_restart($node) },
);
for my $loss (sort keys %losses) {
    load_loose('forgotten', $off, '');
    wait_until($node, "SELECT pg_stat_get_tuples_inserted('avq.forgotten'::regclass) = 60000");
    $losses{$loss}->();
    sql($node, "ALTER TABLE avq.forgotten SET ($on)");
    shrinks('forgotten', $loss);
    sql($node, 'DROP TABLE heap.forgotten, avq.forgotten');
}

load_loose('uncut', "$on, vacuum_truncate = off", '');
wait_until($node, "SELECT loose_pages = 0 FROM avq_stats('avq.uncut')");
sql($node, 'VACUUM ANALYZE avq.uncut');
is(dead_rows('uncut'), 0, 'nothing is owed for space that the table is told to keep');

sql(
    $node,
    on_both(
        "CREATE TABLE loaded WITH ($off) AS SELECT generate_series(1, 500000) AS id; ANALYZE loaded"
    )
);
is(dead_rows('loaded'), 0, 'nor for a table that was loaded packed');

done_testing();
