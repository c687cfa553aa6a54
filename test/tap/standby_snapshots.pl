# What a standby's snapshots and index-only scans see when the primary freezes, packs and thaws.
use strict;
use warnings;

use Test::More;
use Twins
  qw(start_server start_standby sql on_both statistic twins_agree wait_until crash_and_restart);

my $primary =
  start_server('primary', allows_streaming => 1, settings => ["wal_consistency_checking = 'all'"]);
my $standby = start_standby($primary, 'max_standby_streaming_delay = -1');
my $rows    = 'SELECT n AS id, md5(n::text) AS label FROM generate_series(1, 2000) n';

sub replicate {
    my ($statements) = @_;
    sql($primary, "$statements; SELECT pg_logical_emit_message(true, 'flush', '')");
    $primary->wait_for_catchup($standby);
    return;
}

# Without feedback, replay must wait for a snapshot that would otherwise gain the frozen rows.
sub test_old_snapshot {
    my ($table, $packed_before, $name) = @_;
    my $reader = $standby->background_psql('postgres');
    my $count  = "SELECT count(*) FROM avq.$table";

    $reader->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
    replicate(on_both("INSERT INTO $table $rows"));
    is(statistic($standby, $table, 'packed_rows'), $packed_before, "$name: the rows arrive");

    sql($primary,
        "VACUUM (TRUNCATE false) avq.$table; SELECT pg_logical_emit_message(true, 'flush', '')");
    my $end = $primary->lsn('flush');
    wait_until(
        $standby,
        "SELECT pg_last_wal_replay_lsn() >= '$end' OR wait_event = 'RecoveryConflictSnapshot'
                          FROM pg_stat_activity WHERE backend_type = 'startup'"
    );
    is($reader->query_safe($count), 0, "$name: an old snapshot gains no rows");
    $reader->quit;

    $primary->wait_for_catchup($standby);
    is(statistic($standby, $table, 'packed_rows'), 2000, "$name: replay goes on afterwards");
    twins_agree($standby, $table, "$name: a new snapshot has the rows");
    return;
}

replicate(
    on_both(
        'CREATE TABLE loaded (id int, label text); CREATE TABLE indexed (id int PRIMARY KEY, label text)'
    )
);
test_old_snapshot('loaded',  2000, 'freezing a load');
test_old_snapshot('indexed', 0,    'packing');

my $lookup = 'SELECT id FROM indexed WHERE id BETWEEN 1001 AND 1010';

sub table_visits {
    my $plan = sql(
        $standby, "SET search_path = avq; SET enable_seqscan = off; SET enable_bitmapscan = off;
                              EXPLAIN ANALYZE $lookup"
    );
    return $plan =~ /Heap Fetches: (\d+)/ ? $1 : die "not an index-only scan: $plan\n";
}

is(table_visits(), 0, 'an index-only scan trusts packed pages');
replicate(on_both('DELETE FROM indexed WHERE id = 1005'));
is(table_visits(), 10, 'but not a thawed one');
like(sql($standby, "SELECT compare_by('Index Only Scan', '$lookup')"),
    qr/^9 rows/, 'and misses the deleted row');
replicate('VACUUM avq.indexed');
is(table_visits(), 0, 'it trusts the page again once that is packed');

# After a restart, replay meets changes to a page of the visibility map that has been cut off since.
# A heap that is emptied so panics a standby of 18.6, without our help, so the heap twin stays empty.
$primary->append_conf('postgresql.conf', "full_page_writes = off\nwal_consistency_checking = ''");
$primary->restart;
replicate(
    "SET avq.debug_first_page = 70000; CREATE TABLE avq.emptied USING avq AS $rows;
     CREATE TABLE heap.emptied (LIKE avq.emptied); VACUUM avq.emptied; CHECKPOINT"
);
sql($standby, 'CHECKPOINT');
replicate('DELETE FROM avq.emptied; VACUUM avq.emptied');
cmp_ok(sql($standby, "SELECT pg_relation_size('avq.emptied', 'vm')"),
    '<=', 8192, 'the visibility map is cut');
crash_and_restart($standby);
twins_agree($standby, 'emptied', 'the standby restarts without page images');

done_testing();
