# A VACUUM that cost delay slows down shows its progress, and can be cancelled half-way.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql on_both statistic twins_agree wait_until);

my $node = start_server('main');

sql(
    $node,
    on_both(
        'CREATE TABLE t (id int PRIMARY KEY, label text) WITH (fillfactor = 10);
    INSERT INTO t SELECT n, md5(n::text) FROM generate_series(1, 12000) n'
    )
);

# Only dirtying a page costs, so a VACUUM that follows a checkpoint pauses after each change.
sub cancel_vacuum_when {
    my ($condition, $phase, $name) = @_;
    my $vacuum = $node->background_psql('postgres', on_error_stop => 0);

    sql($node, 'SELECT count(*) FROM avq.t; CHECKPOINT');
    $vacuum->query_until(qr/started/, <<~'SQL');
        SET vacuum_cost_delay = 50; SET vacuum_cost_limit = 1;
        SET vacuum_cost_page_hit = 0; SET vacuum_cost_page_miss = 0;
        \echo started
        VACUUM avq.t;
        SQL
    wait_until(
        $node, "SELECT wait_event = 'VacuumDelay' AND $condition
        FROM pg_stat_progress_vacuum JOIN pg_stat_activity USING (pid), avq_stats('avq.t')"
    );
    is(
        sql(
            $node,
            "SELECT phase, heap_blks_total * 8192 = (SELECT pg_relation_size('heap.t')) FROM pg_stat_progress_vacuum"
        ),
        "$phase|t",
        "$name: the progress view"
    );
    twins_agree($node, 't', "$name: readers see every row meanwhile");

    my $log_start = -s $node->logfile;
    sql($node, 'SELECT pg_cancel_backend(pid) FROM pg_stat_progress_vacuum');
    $node->wait_for_log(qr/canceling statement due to user request/, $log_start);
    $vacuum->quit;
    twins_agree($node, 't', "$name: and after the cancellation");
    return;
}

cancel_vacuum_when('packed_rows > 0', 'vacuuming heap', 'packing');
is(statistic($node, 't', 'packed_rows BETWEEN 1 AND 11999'), 't', 'packing stopped half-way');

sql($node, on_both('DELETE FROM t WHERE id % 10 = 0'));
cancel_vacuum_when('heap_blks_scanned > 0', 'scanning heap', 'pruning');

sql(
    $node, 'VACUUM avq.t; CREATE TABLE avq.fresh (LIKE avq.t) USING avq WITH (fillfactor = 10);
    INSERT INTO avq.fresh TABLE avq.t; VACUUM avq.fresh'
);
is(statistic($node, 't', 'packed_rows, loose_pages, blocks'),
    '10800|0|1', 'the next VACUUM finishes');
cmp_ok(
    statistic($node, 't', 'bytes'),
    '<',
    1.2 * statistic($node, 'fresh', 'bytes'),
    'and leaves no waste'
);
twins_agree($node, 't', 'and keeps the rows');

done_testing();
