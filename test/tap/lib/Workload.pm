# Concurrent writers, readers and VACUUM on twins. The scripts are in ../workload.
#
# AVQ_WORKLOAD_SEED chooses other transactions, and AVQ_WORKLOAD_STEPS sets the length of a round.
package Workload;

use strict;
use warnings;

use Exporter 'import';
use File::Basename qw(dirname);
use IPC::Run;
use PostgreSQL::Test::Utils;
use Twins qw(sql on_both wait_until);

our @EXPORT_OK =
  qw(create_workload_tables create_journal_tables create_index_tables start_clients stop_clients await_steps unexpected_errors);

my $SCRIPTS = dirname(__FILE__) . '/../workload';
my $seed    = $ENV{AVQ_WORKLOAD_SEED}  // 1;
my $steps   = $ENV{AVQ_WORKLOAD_STEPS} // 1000;

sub create_workload_tables {
    my ($node, $first_page, $fillfactor) = @_;

    sql($node, slurp_file("$SCRIPTS/schema.sql")) if !sql($node, "SELECT to_regclass('steps')");
    sql($node, "SET avq.debug_first_page = $first_page;" . on_both(<<~"SQL"));
        DROP TABLE IF EXISTS accounts, events;
        CREATE TABLE accounts WITH (fillfactor = $fillfactor) AS
          SELECT n AS id, n % 100 AS branch, 0 AS balance, md5(n::text) AS note
          FROM generate_series(1, 8000) n;
        ALTER TABLE accounts ADD PRIMARY KEY (id);
        CREATE INDEX ON accounts (branch);
        CREATE TABLE events AS SELECT 0 AS batch, n, 'first' AS label FROM generate_series(1, 2000) n
        SQL
    return;
}

sub create_journal_tables {
    my ($node) = @_;

    sql($node, slurp_file("$SCRIPTS/nested_schema.sql"))
      if !sql($node, "SELECT to_regproc('peek')");
    sql($node, on_both(<<~'SQL'));
        DROP TABLE IF EXISTS journal;
        CREATE TABLE journal (batch int, n int, stride int, body text);
        CREATE TRIGGER peek BEFORE INSERT ON journal FOR EACH ROW EXECUTE FUNCTION peek_now_and_then()
        SQL
    return;
}

# The avq twin's table has this access method.
sub create_index_tables {
    my ($node, $method) = @_;

    sql(
        $node, "CREATE SEQUENCE IF NOT EXISTS steps; DROP TABLE IF EXISTS heap.keyed, avq.keyed;
        DROP ROUTINE IF EXISTS name_of, insert_key, refill_keys;\n\\set method $method\n"
          . slurp_file("$SCRIPTS/index_schema.sql")
    );
    return;
}

# Takes the scripts' weights by name. The clients run until they are stopped.
sub start_clients {
    my ($node, $count, %weights) = @_;
    my @scripts = map { "--file=$SCRIPTS/$_.sql\@$weights{$_}" } sort keys %weights;
    my @command = (
        qw(pgbench --no-vacuum --transactions=1000000000),
        "--client=$count", '--random-seed=' . $seed++,
        @scripts,          $node->connstr('postgres') . ' application_name=workload'
    );

    return IPC::Run::start(\@command, '<', \undef, '>&', $node->basedir . '/pgbench.log');
}

sub stop_clients {
    my ($node, $clients) = @_;

    $clients->kill_kill;
    wait_until($node,
        "SELECT count(*) = 0 FROM pg_stat_activity WHERE application_name = 'workload'");
    return;
}

# The errors in the server's log, other than those that cancel queries on a standby.
sub unexpected_errors {
    my ($node) = @_;
    my @errors =
      slurp_file($node->logfile) =~ /((?:ERROR|PANIC|WARNING): .*|TRAP.*|.*by signal.*)/g;

    return join "\n", grep { !/conflict with recovery|crash of another|skipping vacuum/ } @errors;
}

# Returns early after an error in any of the servers. Dies if the writers hang.
sub await_steps {
    my ($node, @others) = @_;
    my $query = 'SELECT last_value FROM steps';
    my $done  = sql($node, $query);
    my $goal  = $done + $steps;
    my $since = time;

    while ($done < $goal && !grep { unexpected_errors($_) } $node, @others) {
        my $now = sql($node, "SELECT FROM pg_sleep(0.2); $query");

        ($done, $since) = ($now, time) if $now > $done;
        next if time - $since < $PostgreSQL::Test::Utils::timeout_default;
        die "the writers hang:\n",
          sql($node, 'SELECT pid, wait_event, query FROM pg_stat_activity'), "\n";
    }
    return;
}

1;
