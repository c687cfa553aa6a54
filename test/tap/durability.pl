# What is committed survives an immediate stop, and nothing else does, however little is logged.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql on_both statistic twins_agree wait_until crash_and_restart);

my $node = start_server('main', settings => ['max_prepared_transactions = 2']);
my $rows = 'SELECT n AS id, md5(n::text) AS label FROM generate_series(1, 5000) n';

sub survives {
    my ($table, $packed_rows, $name) = @_;

    crash_and_restart($node);
    twins_agree($node, $table, $name);
    is(statistic($node, $table, 'packed_rows'), $packed_rows, "$name: packed rows");
    return;
}

sub test_loads {
    my ($mode) = @_;

    sql($node, on_both("DROP TABLE IF EXISTS t; CREATE TABLE t AS $rows"));
    survives('t', 5000, "$mode: a load into a new table");
    sql($node, on_both("INSERT INTO t $rows"));
    survives('t', 10_000, "$mode: a load into an old table");

    my $loader = $node->background_psql('postgres');
    $loader->query_safe("BEGIN; INSERT INTO avq.t $rows");
    is(statistic($node, 't', 'packed_rows'), 15_000, "$mode: an open load has written its block");
    sql($node, 'SELECT pg_switch_wal()');
    survives('t', 10_000, "$mode: an open load leaves no rows");
    $loader->{run}->kill_kill;

    sql($node, on_both('DELETE FROM t WHERE id % 1000 = 0; VACUUM t'));
    sql($node, 'SELECT pg_switch_wal()');
    survives('t', 9990, "$mode: thawing, packing and shrinking");
    sql($node, on_both('VACUUM FULL t'));
    survives('t', 9990, "$mode: a rewrite");
    return;
}

# Replay meets a change to a page of the visibility map that a later truncation has removed.
sub test_truncated_visibility_map {
    my ($mode) = @_;

    sql($node,
        'SET avq.debug_first_page = 70000;'
          . on_both("DROP TABLE t; CREATE TABLE t AS $rows; VACUUM t"));
    sql($node, 'CHECKPOINT;' . on_both('DELETE FROM t; VACUUM t'));
    is(sql($node, "SELECT pg_relation_size('avq.t', 'vm') <= 8192"),
        't', "$mode: the visibility map is cut");
    survives('t', 0, "$mode: a truncated visibility map");
    return;
}

# No WAL record but the load's own carries its transaction id, which must not be given out again.
sub test_flush_by_subtransaction {
    my ($mode, $count) = @_;
    my $loader = $node->background_psql('postgres');

    sql($node, on_both('DROP TABLE t; CREATE TABLE t (id int, label text)'));
    $loader->query_until(qr/started/,
        "\\echo started\nINSERT INTO avq.t SELECT look_at(n, $count + 1), md5(n::text) FROM generate_series(1, 6000) n;\n"
    );
    wait_until($node, "SELECT count(*) = 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'");
    is(statistic($node, 't', 'packed_rows + loose_pages > 0'),
        't', "$mode: $count rows are flushed");
    sql($node, 'SELECT pg_switch_wal()');
    crash_and_restart($node);
    $loader->{run}->kill_kill;
    sql($node, 'SELECT txid_current(); SELECT txid_current()');
    twins_agree($node, 't', "$mode: and do not come back with a later commit");
    return;
}

sql($node, <<~'SQL');
    CREATE FUNCTION look_at(n int, at int) RETURNS int LANGUAGE plpgsql AS $$
    BEGIN
      IF n = at THEN
        BEGIN PERFORM FROM avq.t LIMIT 1; EXCEPTION WHEN division_by_zero THEN NULL; END;
        PERFORM pg_sleep(600);
      END IF;
      RETURN n;
    END $$
    SQL

my %modes = (
    'full logging'   => "wal_level = replica\nfull_page_writes = on",
    'minimal WAL'    => "wal_level = minimal\nfull_page_writes = on\nwal_skip_threshold = 0",
    'no page images' => "wal_level = replica\nfull_page_writes = off",
);
for my $mode (sort keys %modes) {
    $node->append_conf('postgresql.conf', $modes{$mode});
    $node->restart;
    test_loads($mode);
    test_truncated_visibility_map($mode);
    test_flush_by_subtransaction($mode, $_) for 50, 5000;
}

sql($node,
    on_both("CREATE UNLOGGED TABLE scratch AS $rows; CREATE INDEX ON scratch (id); VACUUM scratch")
);
$node->restart;
is(statistic($node, 'scratch', 'packed_rows'), 5000, 'an unlogged table survives a clean stop');
survives('scratch', 0, 'a crash empties an unlogged table');
sql($node, on_both("INSERT INTO scratch $rows; VACUUM scratch; DELETE FROM scratch WHERE id = 9"));
twins_agree($node, 'scratch', 'and it can be filled again');

sql($node, on_both("CREATE TABLE held AS $rows"));
for my $fate (qw(COMMIT ROLLBACK)) {
    my $before = sql($node, "SELECT compare('TABLE held')");

    sql($node,
            'BEGIN;'
          . on_both("INSERT INTO held $rows; DELETE FROM held WHERE id = 7")
          . "PREPARE TRANSACTION 'load'");
    crash_and_restart($node);
    is(sql($node, "VACUUM FREEZE avq.held; SELECT compare('TABLE held')"),
        $before, 'a prepared load stays invisible through a crash and a VACUUM');
    sql($node, "$fate PREPARED 'load'; VACUUM avq.held");
    twins_agree($node, 'held', "$fate PREPARED");
    is(statistic($node, 'held', 'packed_rows'), 9998, "$fate PREPARED: packed rows");
}

done_testing();
