# Writers, readers and VACUUM use avq_btrees at once, through immediate stops, and a standby reads.
use strict;
use warnings;

use Test::More;
use Twins    qw(start_server start_standby sql twins_agree crash_and_restart);
use Workload qw(create_index_tables start_clients stop_clients await_steps unexpected_errors);

my $primary = start_server(
    'primary',
    allows_streaming => 1,
    settings         => [
        'shared_buffers = 2MB',
        'max_connections = 20',
        'wal_keep_size = 1GB',
        "wal_consistency_checking = 'generic'"
    ]
);
my $standby =
  start_standby($primary, 'hot_standby_feedback = on', 'max_standby_streaming_delay = 100ms');

sub indexes_agree {
    my ($node, $name) = @_;
    my $expected = sql($node, 'SELECT count(*) FROM heap.keyed');
    my @counts   = map { "(SELECT count(*) FROM (SELECT FROM avq.keyed ORDER BY $_) rows)" } 'name',
      'id', 'kind, id DESC';

    twins_agree($node, 'keyed', "$name has the rows");
    is(
        sql($node, 'SET enable_sort = off; SELECT ' . join ', ', @counts),
        "$expected|$expected|$expected",
        "$name finds them in each index"
    );
    return;
}

for my $method (qw(heap avq)) {
    create_index_tables($primary, $method);
    $primary->wait_for_catchup($standby);

    for my $round (1, 2) {
        my $readers = start_clients($standby, 1, index_read => 1);
        my $clients =
          start_clients($primary, 6, index_write => 140, index_read => 15, index_vacuum => 4);

        await_steps($primary, $standby);
        stop_clients($standby, $readers);
        crash_and_restart($primary);
        stop_clients($primary, $clients);

        is(unexpected_errors($_), '',
            "on $method, round $round: no client failed on the " . $_->name)
          for $primary, $standby;
        indexes_agree($primary, "on $method, round $round: the primary");
    }
    cmp_ok(sql($primary, "SELECT blocks FROM avq_stats('avq.keyed_name_idx')"),
        '>', 20, "on $method: leaves were split");
    $primary->wait_for_catchup($standby);
    indexes_agree($standby, "on $method: the standby");
}

done_testing();
