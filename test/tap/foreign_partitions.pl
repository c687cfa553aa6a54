# A partitioned table with one avq partition here, and one on another server.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql on_both statistic twins_agree);

my $remote = start_server('remote', settings => ['avq.debug_first_page = 3000']);
my $local  = start_server('local');
my ($host, $port) = ($remote->host, $remote->port);

sql(
    $remote,
    on_both(
        'CREATE TABLE far AS SELECT n AS id, n % 10 AS amount FROM generate_series(3001, 6000) n')
);
sql($local, <<"SQL");
CREATE EXTENSION postgres_fdw;
CREATE SERVER remote FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '$host', port '$port', dbname 'postgres', batch_size '100');
CREATE USER MAPPING FOR CURRENT_USER SERVER remote;
SQL
sql($local, on_both(<<'SQL'));
CREATE TABLE whole (id int, amount int) PARTITION BY RANGE (id);
CREATE TABLE near PARTITION OF whole FOR VALUES FROM (1) TO (3001);
SELECT current_schema AS side \gset
CREATE FOREIGN TABLE far PARTITION OF whole DEFAULT SERVER remote OPTIONS (schema_name :'side');
INSERT INTO whole SELECT n, n % 10 FROM generate_series(1, 3000) n
SQL

is(statistic($local,  'whole', 'packed_rows'), 3000, 'the local partition is packed');
is(statistic($remote, 'far',   'packed_rows'), 3000, 'the remote partition is packed');
like(sql($local, "SELECT compare('TABLE whole')"), qr/^6000 rows/, 'a scan reads both');
like(
    sql(
        $local,
        "SET enable_partitionwise_aggregate = on; SELECT compare('SELECT amount, sum(id) FROM whole GROUP BY 1')"
    ),
    qr/^10 rows/,
    'aggregates are combined'
);

# A volatile condition cannot be sent, so those rows are locked, and then changed by their ctid.
my @changes = (
    ['a change sent whole', 'UPDATE whole SET amount = -1 WHERE id % 1000 = 0',              6000],
    ['a change by ctid', 'UPDATE whole SET amount = -2 WHERE id % 700 = 0 AND random() < 2', 6000],
    ['a deletion by ctid',   'DELETE FROM whole WHERE id % 600 = 0 AND random() < 2',        5990],
    ['a move to the remote', 'UPDATE whole SET id = 9000 WHERE id = 5',                      5990],
    ['routed inserts', 'INSERT INTO whole SELECT n, 0 FROM generate_series(2501, 3500) n',   6990],
);
for my $change (@changes) {
    my ($name, $statement, $count) = @$change;

    sql($local, on_both($statement));
    like(sql($local, "SELECT compare('TABLE whole')"), qr/^$count rows/, $name);
    sql($_, 'VACUUM') for $local, $remote;
}
is(statistic($remote, 'far', 'loose_pages'), 0, 'the remote partition is packed again');
twins_agree($remote, 'far', 'and sound');

done_testing();
