# A subscriber that finds its rows by an avq_btree, or has one beside a full replica identity.
use strict;
use warnings;

use PostgreSQL::Test::Utils qw(slurp_file);
use Test::More;
use Twins qw(start_server sql wait_until);

my $publisher  = start_server('publisher', allows_streaming => 'logical');
my $subscriber = start_server('subscriber',
    settings => ['wal_retrieve_retry_interval = 100ms', q{log_line_prefix = '%e '}]);
my $version = int(sql($subscriber, 'SHOW server_version_num') / 10_000);
my @methods = qw(heap avq);

for my $method (@methods) {
    sql($publisher, <<~"SQL");
        CREATE TABLE $method.keyed (id int PRIMARY KEY, amount int);
        CREATE TABLE $method.keyless (LIKE $method.keyed);
        ALTER TABLE $method.keyless REPLICA IDENTITY FULL;
        INSERT INTO $method.keyed SELECT n, 0 FROM generate_series(1, 3000) n;
        INSERT INTO $method.keyless TABLE $method.keyed
        SQL
    sql($subscriber, <<~"SQL");
        CREATE TABLE $method.keyed (id int NOT NULL, amount int) USING $method;
        CREATE TABLE $method.keyless (LIKE $method.keyed) USING $method;
        CREATE UNIQUE INDEX identity ON $method.keyed USING avq_btree (id);
        CREATE INDEX ON $method.keyless USING avq_btree (id);
        ALTER TABLE $method.keyed REPLICA IDENTITY USING INDEX identity;
        ALTER TABLE $method.keyless REPLICA IDENTITY FULL
        SQL
}
sql($publisher, 'CREATE PUBLICATION everything FOR ALL TABLES');
sql($subscriber,
    "CREATE SUBSCRIPTION everything CONNECTION '@{[ $publisher->connstr('postgres') =~ s/'//gr ]}' PUBLICATION everything"
);
$subscriber->wait_for_subscription_sync($publisher, 'everything');
for my $table (qw(avq.keyed avq.keyless)) {
    wait_until($subscriber, "VACUUM $table; SELECT packed_rows = 3000 FROM avq_stats('$table')");
}

sub change {
    my ($table) = @_;
    sql($publisher, "UPDATE $table SET amount = 1 WHERE id = 7; DELETE FROM $table WHERE id = 8");
    return;
}

sub has_arrived {
    my ($table) = @_;
    wait_until($subscriber, "SELECT count(*) < 3000 FROM $table");
    is(sql($subscriber, "SELECT count(*), sum(id * amount) FROM $table"), '2999|7', $table);
    return;
}

# Version 17 alone cannot use the index. It must say so, and go on once the hint is followed.
sub follow_hint {
    my ($method, $log_start) = @_;

    $subscriber->wait_for_log(qr/HINT: .*REPLICA IDENTITY USING INDEX/, $log_start);
    like(
        slurp_file($subscriber->logfile, $log_start),
        qr/^0A000 ERROR: .*replica identity to be a B-tree/m,
        "the refusal on $method has a SQLSTATE"
    );
    sql($subscriber, <<~"SQL");
        CREATE UNIQUE INDEX btree ON $method.keyed (id);
        ALTER TABLE $method.keyed REPLICA IDENTITY USING INDEX btree
        SQL
    return;
}

for my $method (@methods) {
    change("$method.keyless");
    has_arrived("$method.keyless");

    my $log_start = -s $subscriber->logfile;
    change("$method.keyed");
    follow_hint($method, $log_start) if $version == 17;
    has_arrived("$method.keyed");
}

done_testing();
