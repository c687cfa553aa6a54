# Writers, readers and VACUUM run at once, and each round ends in an immediate stop.
use strict;
use warnings;

use Test::More;
use Twins    qw(start_server sql statistic twins_agree crash_and_restart);
use Workload qw(create_workload_tables start_clients stop_clients await_steps unexpected_errors);

# So few buffers that pages keep being written out and read back.
my $node =
  start_server('main', settings => ['shared_buffers = 2MB', 'avq.block_cache_size = 256kB']);

my @layouts = (
    ['both maps on the metapage',          0,       100],
    ['thinly filled pages and map leaves', 2500,    10],
    ['map directories',                    131_000, 60],
);

for my $layout (@layouts) {
    my ($name, $first_page, $fillfactor) = @$layout;

    create_workload_tables($node, $first_page, $fillfactor);
    for my $round (1, 2) {
        my $clients =
          start_clients($node, 6, write => 140, load => 10, read => 40, vacuum => 4, check => 1);

        await_steps($node);
        crash_and_restart($node);
        stop_clients($node, $clients);

        is(unexpected_errors($node), '', "$name, round $round: no client failed");
        twins_agree($node, $_, "$name, round $round: $_ survive") for qw(accounts events);
    }

    my $rewritten =
      sql($node, "SELECT count(*) FROM avq.accounts WHERE note = 'new' OR balance > 0");
    cmp_ok($rewritten, '>', 100, "$name: the writers changed rows");

    # The clients have thawed nearly every page, so these must have been packed again.
    cmp_ok(statistic($node, 'accounts', 'packed_rows'),
        '>', 2000, "$name: rows were packed meanwhile");

    sql($node, 'VACUUM avq.accounts, avq.events');
    for my $table (qw(accounts events)) {
        is(statistic($node, $table, 'loose_pages'), 0, "$name: VACUUM packs all $table");
        twins_agree($node, $table, "$name: and keeps them");
    }
}

done_testing();
