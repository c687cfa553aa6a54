# The TOAST that thaws write and packing gives back, under crashes, cancels, a full disk, a standby
# and logical replication.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use Twins qw(start_server start_standby sql error_of on_both statistic twins_agree wait_until
  crashes_at);

my $node = start_server(
    'main',
    allows_streaming => 'logical',
    extra            => ['--wal-segsize=1'],
    settings => ['restart_after_crash = on', "wal_consistency_checking = 'heap, heap2, generic'"]
);

sql($node, <<~'SQL');
    CREATE FUNCTION body_of(n int) RETURNS text LANGUAGE sql IMMUTABLE
      RETURN (SELECT string_agg(md5(n || '/' || part), '' ORDER BY part) FROM generate_series(1, 100) part)
    SQL

my $definition = 'CREATE TABLE t (id int PRIMARY KEY, mark int, body text) WITH (fillfactor = 10)';
my $flush      = "SELECT pg_logical_emit_message(true, 'flush', '')";
my $toast;

# A page takes 13 rows, each of which has one value in TOAST.
sub create_twins {
    my ($rows) = @_;

    sql($node, on_both(<<~"SQL"));
        DROP TABLE IF EXISTS t; $definition;
        INSERT INTO t SELECT n, 0, body_of(n) FROM generate_series(1, $rows) n
        SQL
    $toast =
      sql($node, "SELECT reltoastrelid::regclass FROM pg_class WHERE oid = 'avq.t'::regclass");
    return;
}

sub values_after {
    my ($vacuumed) = @_;
    return sql($node,
        "SELECT FROM txid_current(); VACUUM $vacuumed; SELECT count(DISTINCT chunk_id) FROM $toast")
      =~ s/\s//gr;
}

sub toast_is_sound {
    my ($server, $name) = @_;
    is(sql($server, "SELECT count(*) FROM verify_heapam('$toast')"), 0, "$name: TOAST is sound");
    return;
}

# Only a crash between a page's flip and its TOAST's strands values, and only that page's.
my $thaw = 'BEGIN; DELETE FROM avq.t WHERE id = 1; ROLLBACK';
for my $case (
    ['thaw-page-found',    'VACUUM avq.t', $thaw,          0],
    ['toast-page-adopted', 'VACUUM avq.t', $thaw,          13],
    ['thaw-flipped',       'VACUUM avq.t', $thaw,          0],
    ['block-head-written', '',             'VACUUM avq.t', 0],
    ['page-packed:1',      '',             'VACUUM avq.t', 13],
    ['toast-page-retired', '',             'VACUUM avq.t', 13],
  )
{
    my ($gap, $prepare, $statements, $most_stranded) = @$case;

    create_twins(60);
    sql($node, $prepare);
    ok(crashes_at($node, $gap, $statements), "$gap: crashes");
    values_after($toast);
    twins_agree($node, 't', "$gap: recovers");
    toast_is_sound($node, $gap);
    cmp_ok(values_after('avq.t'), '<=', $most_stranded, "$gap: VACUUM gives TOAST back");
    is(values_after('FULL avq.t'), 0, "$gap: VACUUM FULL gives all of it");
    twins_agree($node, 't', "$gap: and keeps the rows");
}

# Only dirtying a page costs, so a VACUUM that follows a checkpoint pauses after each flip.
create_twins(1400);
sql($node, "VACUUM $toast; SELECT count(*) FROM avq.t; CHECKPOINT");
my $vacuum = $node->background_psql('postgres', on_error_stop => 0);
$vacuum->query_until(qr/started/, <<~'SQL');
    SET vacuum_cost_delay = 10; SET vacuum_cost_limit = 1;
    SET vacuum_cost_page_hit = 0; SET vacuum_cost_page_miss = 0;
    SET vacuum_cost_page_dirty = 1;
    \echo started
    VACUUM avq.t;
    SQL
wait_until($node, "SELECT packed_rows > 0 FROM avq_stats('avq.t')");
my $log_start = -s $node->logfile;
sql($node, 'SELECT pg_cancel_backend(pid) FROM pg_stat_progress_vacuum');
$node->wait_for_log(qr/canceling statement due to user request/, $log_start);
$vacuum->quit;
is(statistic($node, 't', 'packed_rows BETWEEN 1 AND 1399'), 't', 'packing is cancelled half-way');
is(values_after($toast), statistic($node, 't', '1400 - packed_rows'), 'only loose rows have TOAST');
twins_agree($node, 't', 'and have not lost it');

sql($node,
    "ALTER TABLE avq.t SET (autovacuum_vacuum_threshold = 0, autovacuum_vacuum_scale_factor = 0)");
$node->append_conf('postgresql.conf', "autovacuum = on\nautovacuum_naptime = 1");
$node->reload;
wait_until($node, "SELECT pg_relation_size('$toast') = 0");
twins_agree($node, 't', 'autovacuum packs the rest, and then empties the TOAST table');
$node->append_conf('postgresql.conf', 'autovacuum = off');
$node->restart;

# A row's body follows from its mark, so each reader can check the rows that it meets.
create_twins(200);
sql($node, 'UPDATE avq.t SET mark = id');
$node->pgbench(
    '--no-vacuum --client=5 --transactions=300 --random-seed=1',
    0,
    [qr{processed: 1500/1500}],
    [qr/\A[^\n]*random seed to 1\n\z/],
    'writers and readers race with VACUUM',
    {
        'long_vacuum@2' => 'VACUUM (TRUNCATE false) avq.t;',
        'long_write@2'  => <<~'SQL',
            \set id random(1, 200)
            UPDATE avq.t SET mark = mark + :id % 2, body = CASE :id % 2 WHEN 0 THEN body ELSE body_of(mark + 1) END WHERE id = :id;
            SQL
        'long_undo@2' => <<~'SQL',
            \set id random(1, 200)
            BEGIN;
            DELETE FROM avq.t WHERE id = :id;
            ROLLBACK;
            SQL
        'long_read@1' => <<~'SQL',
            \set id random(1, 150)
            BEGIN;
            DECLARE held CURSOR FOR SELECT 1 / (body = body_of(mark))::int
              FROM (SELECT * FROM avq.t WHERE id BETWEEN :id AND :id + 30 ORDER BY -id OFFSET 0) sorted;
            MOVE 1 IN held;
            \sleep 10 ms
            FETCH ALL held;
            COMMIT;
            SQL
    }
);
is(values_after('avq.t'), 0, 'they leave no TOAST behind');
is(sql($node, 'SELECT count(*) FROM avq.t WHERE body = body_of(mark)'), 200, 'and lose none');

# A limit on the size of files stands in for a full disk. New connections inherit it.
sub limit_files {
    my ($bytes)      = @_;
    my ($postmaster) = slurp_file($node->data_dir . '/postmaster.pid') =~ /^(\d+)/;
    system_or_bail('prlimit', "--pid=$postmaster", "--fsize=$bytes:");
    return;
}

create_twins(1400);
sql($node, 'CHECKPOINT');
limit_files(1024 * 1024);
is(error_of($node, 'VACUUM (FREEZE, PROCESS_TOAST false) avq.t'),
    '', 'VACUUM succeeds without room for the values');
is(statistic($node, 't', 'loose_pages'), 0, 'and packs the pointers');
limit_files('unlimited');
is(values_after('avq.t'), 0, 'given room, it takes the values in');
twins_agree($node, 't', 'and keeps the rows');
sql($node, 'CHECKPOINT');
limit_files(1024 * 1024);
like(
    error_of($node, 'SELECT FROM avq.t FOR UPDATE'),
    qr/could not extend file/,
    'thaws fill the disk'
);
limit_files('unlimited');
is(values_after('avq.t'), 0, 'the one that failed leaves no TOAST behind');
twins_agree($node, 't', 'and loses none');

# Without feedback, replay has to wait for a standby's reader that may hold pointers.
create_twins(60);
sql($node, "VACUUM $toast");
my $standby =
  start_standby($node, 'max_standby_streaming_delay = -1', 'hot_standby_feedback = off');
$node->wait_for_catchup($standby);
my $reader = $standby->background_psql('postgres');
$reader->query_safe(
    'BEGIN; DECLARE held CURSOR FOR SELECT id, body FROM avq.t ORDER BY -id; MOVE 1 IN held');
sql($node, "VACUUM (TRUNCATE false) avq.t; $flush");
wait_until($standby,
    "SELECT wait_event = 'RecoveryConflictSnapshot' FROM pg_stat_activity WHERE backend_type = 'startup'"
);
ok(
    $reader->query_safe('FETCH ALL held') eq
      sql($node, 'SELECT id, body FROM heap.t ORDER BY -id OFFSET 1'),
    'a cursor on the standby can follow its pointers'
);
$reader->quit;
sql($node, "$thaw; VACUUM $toast; $flush");
$node->wait_for_catchup($standby);
is(statistic($standby, 't', 'packed_rows'), 47, 'packing and a thaw are replayed');
twins_agree($standby, 't', 'the standby has the TOAST of a thaw that was rolled back');
toast_is_sound($standby, 'the standby');
$standby->stop;

my $subscriber = start_server('subscriber', settings => ['wal_retrieve_retry_interval = 100ms']);
sql($subscriber, on_both($definition));
sql($node,       'CREATE PUBLICATION everything FOR TABLE heap.t, avq.t');
sql($subscriber,
    "CREATE SUBSCRIPTION everything CONNECTION '@{[ $node->connstr('postgres') =~ s/'//gr ]}' PUBLICATION everything"
);
$subscriber->wait_for_subscription_sync($node, 'everything');

# Under FULL, the subscriber finds a row by all of its old values.
my $first = 0;
for my $identity (qw(DEFAULT FULL)) {
    $first++;
    sql($subscriber, on_both('ALTER TABLE t DROP CONSTRAINT t_pkey, REPLICA IDENTITY FULL'))
      if $identity eq 'FULL';
    for my $server ($node, $subscriber) {
        wait_until($server, "VACUUM avq.t; SELECT loose_pages = 0 FROM avq_stats('avq.t')");
    }
    sql($node, on_both(<<~"SQL"));
        ALTER TABLE t REPLICA IDENTITY $identity;
        UPDATE t SET mark = mark + 1 WHERE id % 7 = 0;
        UPDATE t SET body = body_of(-id) WHERE id % 10 = $first;
        DELETE FROM t WHERE id % 20 = 2 + $first
        SQL
    $node->wait_for_catchup('everything');

    my $query = "SELECT compare('TABLE t'), problems('avq.t')";
    is(sql($subscriber, $query), sql($node, $query), "changes arrive under identity $identity");
}

done_testing();
