# With hot_standby_feedback on, VACUUM does not cancel a standby's queries to shrink a file.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server start_standby sql on_both statistic twins_agree wait_until);

my $primary = start_server('primary', allows_streaming => 1);
my $standby = start_standby(
    $primary,
    'hot_standby_feedback = on',
    'wal_receiver_status_interval = 1',
    'max_standby_streaming_delay = 0'
);

sub replicate {
    my ($statements) = @_;
    sql($primary, "$statements; SELECT pg_logical_emit_message(true, 'flush', '')");
    $primary->wait_for_catchup($standby);
    return;
}

sub await_feedback {
    wait_until($primary, 'SELECT age(backend_xmin) = 0 FROM pg_stat_replication');
    return;
}

sub pages {
    return sql($primary, "SELECT pg_relation_size('avq.parent') / 8192");
}

# Thaws so many pages while a query on the standby has the table open, and vacuums twice.
sub query_survives {
    my ($thawed, $name) = @_;
    my $reader = $standby->background_psql('postgres', on_error_stop => 0);
    my $count  = 'SELECT count(*) FROM avq.parent';

    $reader->query_safe("BEGIN ISOLATION LEVEL REPEATABLE READ; $count");
    sql($primary, "SELECT FROM avq.parent WHERE id % 20 = 0 AND id <= 20 * $thawed FOR KEY SHARE");
    replicate('VACUUM avq.parent') for 1, 2;
    is(statistic($primary, 'parent', 'loose_pages'), 0,      "$name: VACUUM packs the pages again");
    is($reader->query_safe($count),                  40_000, "$name: the standby's query goes on");
    $reader->quit;
    await_feedback();
    return;
}

replicate(
    on_both(
        'CREATE TABLE parent WITH (fillfactor = 10) AS SELECT n AS id, n % 50 AS kind FROM generate_series(1, 40000) n'
    )
);
await_feedback();
replicate('VACUUM avq.parent');
await_feedback();
my $packed = pages();

query_survives(100, 'a small gain');
replicate('VACUUM avq.parent');
cmp_ok(pages(), '>', $packed + 80, 'a small gain is not taken');
is(sql($primary, "SELECT pg_stat_get_dead_tuples('avq.parent'::regclass)"), 0, 'nor owed');
await_feedback();

query_survives(1500, 'a real gain');
cmp_ok(sql($primary, "SELECT pg_stat_get_dead_tuples('avq.parent'::regclass)"),
    '>', 40_000, 'a real gain stays owed');
replicate('VACUUM avq.parent');
cmp_ok(pages(), '<=', $packed + 1, 'and is taken once the query has ended');
twins_agree($standby, 'parent', 'the standby has the rows');

# Such a query's feedback is the same as that of an idle standby.
sql($primary, 'SELECT FROM avq.parent WHERE id % 20 = 0 FOR KEY SHARE');
replicate('VACUUM (TRUNCATE false) avq.parent');
replicate('ALTER TABLE avq.parent SET (autovacuum_vacuum_scale_factor = 0.01); ANALYZE avq.parent');
await_feedback();
my $late  = $standby->background_psql('postgres', on_error_stop => 0);
my $start = -s $primary->logfile;
$late->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM avq.parent');
$primary->append_conf('postgresql.conf',
    "autovacuum = on\nautovacuum_naptime = 1\nlog_autovacuum_min_duration = 0");
$primary->reload;
$primary->wait_for_log(qr/automatic vacuum of avq table "avq.parent"/, $start);
replicate('');
is($late->query_safe('SELECT count(*) FROM avq.parent'),
    40_000, 'autovacuum spares a query that began after the last commit');
$late->quit;
ok(
    $primary->poll_query_until(
        'postgres', "SELECT pg_relation_size('avq.parent') / 8192 <= $packed + 1"
    ),
    'and cuts the file afterwards'
);

done_testing();
