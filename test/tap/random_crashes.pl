# Crashes at random moments under loads, subtransactions, triggers, updates and VACUUM. Each
# transaction changes both twins, so they agree only if no committed row is lost and no other shows.
#
# AVQ_CRASHES sets the number of crashes, and AVQ_WORKLOAD_SEED chooses others.
use strict;
use warnings;

use Test::More;
use Time::HiRes qw(sleep);
use Twins       qw(start_server start_standby sql statistic twins_agree crash_and_restart);
use Workload
  qw(create_workload_tables create_journal_tables start_clients stop_clients unexpected_errors);

my $crashes             = $ENV{AVQ_CRASHES} // 12;
my $CRASHES_PER_STANDBY = $crashes < 50 ? 6 : 25;
my @tables              = qw(accounts events journal);
my @layouts             = ([0, 100], [2500, 30], [131_000, 60]);

srand($ENV{AVQ_WORKLOAD_SEED} // 1);

my $node = start_server(
    'main',
    allows_streaming => 1,
    settings         => [
        'shared_buffers = 2MB',
        'max_connections = 20',
        'restart_after_crash = on',
        'wal_keep_size = 512MB',
        'avq.block_cache_size = 256kB'
    ]
);

# Uncommitted rows would come to light only once their transaction id is given out again.
sub check_twins {
    my ($server, $name) = @_;
    my $compare = join ', ', map { "compare('TABLE $_')" } @tables;

    sql($server,
        "SELECT $compare; DO \$\$ BEGIN FOR n IN 1..40 LOOP PERFORM txid_current(); COMMIT; END LOOP; END \$\$"
    );
    twins_agree($server, $_, "$name: $_") for @tables;
    return;
}

sub kill_a_client {
    my $log_start = -s $node->logfile;
    my $victim    = sql($node,
        "SELECT pid FROM pg_stat_activity WHERE application_name = 'workload' ORDER BY xact_start LIMIT 1"
    );

    return 0 if !$victim || !kill 'KILL', $victim;
    $node->wait_for_log(qr/ready to accept connections/, $log_start);
    return 1;
}

sub crash_under_load {
    my $clients =
      start_clients($node, 6, write => 60, load => 10, nested => 10, vacuum => 4, upkeep => 3);
    my $kills_client = rand() < 0.5;

    sleep 0.1 + rand 0.6;
    crash_and_restart($node) if !($kills_client && kill_a_client());
    stop_clients($node, $clients);
    return;
}

# It is promoted with whatever it has received, which may end in the middle of any operation.
sub promote_under_load {
    my ($standby, $name) = @_;

    $node->wait_for_catchup($standby);

    my $clients = start_clients($node, 6, write => 30, load => 10, nested => 10, vacuum => 4);
    sleep 0.2 + rand 0.4;
    $standby->promote;
    stop_clients($node, $clients);
    check_twins($standby, "$name, promoted standby");
    sql($standby, 'VACUUM FREEZE avq.accounts, avq.events, avq.journal');
    check_twins($standby, "$name, promoted standby after VACUUM");
    is(unexpected_errors($standby), '', "$name: the standby met no error");
    $standby->teardown_node;
    $standby->clean_node;
    return;
}

my $standby;
my $packed_rounds = 0;
for my $crash (0 .. $crashes - 1) {
    if ($crash % $CRASHES_PER_STANDBY == 0) {
        create_workload_tables($node, @{ $layouts[$crash / $CRASHES_PER_STANDBY % @layouts] });
        create_journal_tables($node);
        $standby = start_standby($node, 'wal_retrieve_retry_interval = 100ms');
    }
    crash_under_load();
    check_twins($node, "crash $crash");
    $packed_rounds++ if statistic($node, 'journal', 'packed_rows > 0') eq 't';
    if (($crash + 1) % $CRASHES_PER_STANDBY == 0 || $crash + 1 == $crashes) {
        promote_under_load($standby, "crash $crash");
    }
}

is(unexpected_errors($node) =~ s/^.*by signal 9.*\n?//mgr, '', 'no client failed');
cmp_ok($packed_rounds, '>', $crashes / 3, 'most crashes met packed rows');
cmp_ok(sql($node, 'SELECT last_value FROM steps'), '>', $crashes * 5, 'the writers made progress');

done_testing();
