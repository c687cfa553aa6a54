# avq tables as publisher and as subscriber. Changes reach rows that are packed on both sides.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql on_both statistic wait_until);

my $publisher  = start_server('publisher',  allows_streaming => 'logical');
my $subscriber = start_server('subscriber', settings => ['wal_retrieve_retry_interval = 100ms']);
my @tables     = qw(keyed keyless);
my $large      = "(SELECT string_agg(md5(n::text), '') FROM generate_series(1, 500) n)";

for my $node ($publisher, $subscriber) {
    sql($node, on_both(<<~'SQL'));
        CREATE TABLE keyed (id int PRIMARY KEY, amount int, label text);
        CREATE TABLE keyless (LIKE keyed);
        ALTER TABLE keyless REPLICA IDENTITY FULL
        SQL
    $node->append_conf('postgresql.conf', 'avq.debug_first_page = 3000');
    $node->reload;
}

sub publish {
    my ($statements) = @_;
    sql($publisher, on_both($statements =~ s/\$table/$_/gr)) for @tables;
    return;
}

sub pack_both_sides {
    my ($rows) = @_;

    for my $node ($publisher, $subscriber) {
        for my $table (@tables) {
            wait_until($node,
                "VACUUM avq.$table; SELECT packed_rows = $rows FROM avq_stats('avq.$table')");
        }
    }
    return;
}

sub has_arrived {
    my ($name) = @_;

    $publisher->wait_for_catchup('everything');
    for my $table (@tables) {
        my $query = "SELECT compare('TABLE $table'), problems('avq.$table')";
        is(sql($subscriber, $query), sql($publisher, $query), "$name: $table");
    }
    return;
}

publish(
    "INSERT INTO \$table SELECT n, n % 10, CASE n WHEN 7 THEN $large ELSE md5(n::text) END FROM generate_series(1, 3000) n"
);
sql($publisher, 'VACUUM; CREATE PUBLICATION everything FOR ALL TABLES');
sql($subscriber,
    "CREATE SUBSCRIPTION everything CONNECTION '@{[ $publisher->connstr('postgres') =~ s/'//gr ]}' PUBLICATION everything"
);
$subscriber->wait_for_subscription_sync($publisher, 'everything');
is(statistic($subscriber, 'keyless', 'packed_rows'), 3000, 'the first copy is loaded as a block');
has_arrived('the first copy');

pack_both_sides(3000);
publish(
    'UPDATE $table SET amount = -1 WHERE id = 7 OR id % 500 = 0; DELETE FROM $table WHERE id % 300 = 1;
         UPDATE $table SET id = -id WHERE id = 2222'
);
has_arrived('changes to packed rows');

pack_both_sides(2990);
publish(
    "INSERT INTO \$table SELECT n, 0, 'bulk' FROM generate_series(5001, 7000) n;
         COPY \$table (id) FROM PROGRAM 'seq 8001 10000'"
);
has_arrived('bulk loads');

publish(
    'VACUUM FULL $table; ALTER TABLE $table ALTER amount TYPE int USING amount + 0; DELETE FROM $table WHERE id = 7'
);
has_arrived('rewrites send nothing');

publish('TRUNCATE $table; INSERT INTO $table VALUES (1)');
has_arrived('TRUNCATE');

done_testing();
