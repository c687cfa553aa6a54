# A standby answers queries while the primary packs, thaws, moves and truncates, then takes over.
use strict;
use warnings;

use Test::More;
use Twins    qw(start_server start_standby sql on_both statistic twins_agree wait_until);
use Workload qw(create_workload_tables start_clients stop_clients await_steps unexpected_errors);

my $primary = start_server(
    'primary',
    allows_streaming => 1,
    settings         => ["wal_consistency_checking = 'generic, heap2'", 'max_connections = 20']
);
my $standby =
  start_standby($primary, 'hot_standby_feedback = on', 'max_standby_streaming_delay = -1');

sub file_size {
    my ($node) = @_;
    return sql($node, "SELECT pg_relation_size('avq.events')");
}

create_workload_tables($primary, 2500, 30);
$primary->wait_for_catchup($standby);

my $readers = start_clients($standby, 2, read  => 30,  check => 1);
my $writers = start_clients($primary, 4, write => 140, load  => 10, vacuum => 4);
await_steps($primary, $standby);
stop_clients($primary, $writers);

# The block that is loaded last has to move before the file can shrink, by enough to be worth it.
my $load = 'INSERT INTO events SELECT 9, n, md5(n::text) FROM generate_series(1, %d) n';
sql($primary, 'BEGIN;' . sprintf($load =~ s/events/avq.events/r, 700_000) . '; ROLLBACK');
sql($primary, 'BEGIN;' . on_both(sprintf $load, 2000) . 'COMMIT');
my $size_before = file_size($primary);
wait_until($primary,
    "VACUUM avq.events; SELECT pg_relation_size('avq.events') < $size_before - 8e6");
$primary->wait_for_catchup($standby);
stop_clients($standby, $readers);

cmp_ok(
    sql(
        $standby, "SELECT idx_scan FROM pg_stat_user_tables WHERE relid = 'avq.accounts'::regclass"
    ),
    '>', 10,
    'the standby has been answering'
);
is(unexpected_errors($_), '', 'no client failed on the ' . $_->name) for $primary, $standby;
is(file_size($standby), file_size($primary), "the standby's file has shrunk too");
twins_agree($standby, $_, "the standby has the $_") for qw(accounts events);
is(
    sql($standby, "SELECT estimated_bytes FROM avq_estimate('heap.accounts', 1)"),
    sql($primary, "SELECT estimated_bytes FROM avq_estimate('heap.accounts', 1)"),
    'the standby estimates as the primary does'
);
is(
    sql(
        $standby,
        "SELECT count(*) > 3 FROM avq_advise(); SELECT avq_sample_cf('heap.events', 0.5, method => 'dictionary') > 0;
                  SELECT avq_cost < current_cost FROM avq_what_if('SELECT sum(balance) FROM heap.accounts')"
    ),
    "t\nt\nt",
    'and advises'
);

$standby->promote;
$writers = start_clients($standby, 4, write => 140, load => 10, read => 40, vacuum => 4);
await_steps($standby);
stop_clients($standby, $writers);
is(unexpected_errors($standby), '', 'no client failed after promotion');
sql($standby, 'VACUUM avq.accounts, avq.events');
for my $table (qw(accounts events)) {
    is(statistic($standby, $table, 'loose_pages'), 0, "the promoted server packs all $table");
    twins_agree($standby, $table, 'and keeps them');
}

done_testing();
