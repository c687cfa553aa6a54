# A locked, dropped, emptied or damaged relation gets a reason, and the others get their advice.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql error_of wait_until overwrite_bytes);

# With checksums, the server would notice the damage before the advisor does.
my $node = start_server(
    'main',
    checksums => 0,
    settings  => ['max_locks_per_transaction = 10', 'max_connections = 8']
);

sql($node, <<'SQL');
CREATE TABLE good AS SELECT generate_series(1, 60000) AS a;
CREATE TABLE other AS TABLE good;
CREATE INDEX other_a ON other (a);
CREATE TABLE parted (a int) PARTITION BY HASH (a);
CREATE TABLE part PARTITION OF parted FOR VALUES WITH (MODULUS 1, REMAINDER 0);
INSERT INTO parted TABLE good;
CREATE INDEX parted_a ON parted (a);
CREATE INDEX parted_coded ON parted USING avq_btree (a);
SQL

sub reason_for {
    my ($relation) = @_;
    return "SELECT max(reason) FILTER (WHERE relation::text ~ '^($relation)\$'),
              count(statement) FILTER (WHERE relation::text = 'good') FROM avq_advise();";
}

my $locker = $node->background_psql('postgres');
my $reader = $node->background_psql('postgres');
my $locked = 'not examined: another transaction has it locked';

$locker->query_safe('BEGIN; LOCK TABLE part');
is(sql($node, reason_for($_)), "$locked|1", "$_ is locked") for qw(part parted_a);
like(error_of($node, 'SET statement_timeout = 100;' . reason_for('part')),
    qr/57014/, 'a statement timeout ends the whole advice');
$locker->query_safe('COMMIT');

# Holding the partition's index while waiting for its table would deadlock with the TRUNCATE.
for my $call ("avq_estimate('parted_a')", "avq_stats('parted_coded')", "avq_check('parted_coded')")
{
    $locker->query_safe('BEGIN; LOCK TABLE part');
    $reader->query_until(qr/started/, "\\echo started\nSELECT count(*) >= 0 FROM $call;\n");
    wait_until($node, 'SELECT count(*) = 1 FROM pg_locks WHERE NOT granted');
    $locker->query_safe('TRUNCATE part; ROLLBACK');
    is($reader->query_safe(''), 't', "$call waits for the table first");
}

# The tables are listed before the first wait, and there are enough waits for the drop to come first.
sql($node, "CREATE TABLE held$_ ()") for 1 .. 9;
sql($node, 'CREATE TABLE doomed ()');
$locker->query_safe('BEGIN; DROP TABLE doomed; LOCK TABLE ' . join ', ', map { "held$_" } 1 .. 9);
$reader->query_until(qr/started/, "\\echo started\n" . reason_for('\\d+|doomed') . "\n");
wait_until($node, 'SELECT count(*) = 1 FROM pg_locks WHERE NOT granted');
$locker->query_safe('COMMIT');
like(
    $reader->query_safe(''),
    qr/^(not examined: it has been dropped|$locked)\|1$/,
    'a table is dropped meanwhile'
);
$_->quit for $locker, $reader;

sql($node, 'CREATE TABLE emptied AS TABLE good; DELETE FROM emptied');
is(sql($node, reason_for('emptied')), 'no live rows were found in it|1', 'a table has no rows');

sql(
    $node,
    'CREATE TABLE many (a int) PARTITION BY LIST (a); CREATE INDEX many_a ON many (a);' . join '',
    map { "CREATE TABLE many$_ PARTITION OF many FOR VALUES IN ($_);\n" } 1 .. 1000
);
like(
    error_of($node, 'TABLE many'),
    qr/out of shared memory/,
    'some partitions are too many to lock'
);
is(sql($node, reason_for('many_a')), 'no live rows were found in it|1', 'but not to examine');

my ($table, $index) =
  map { $node->data_dir . '/' . sql($node, "SELECT pg_relation_filepath('$_')") } qw(part other_a);
$node->stop;
overwrite_bytes($table, 8192 * $_ + 12,  "\xff" x 8)  for 0 .. 99;
overwrite_bytes($index, 8192 * $_ + 100, "\xfd" x 64) for 1 .. 99;
$node->start;
like(sql($node, reason_for('part')), qr/^not examined: invalid page.*\|1$/, 'a table is damaged');
like(
    sql($node, reason_for('other_a')),
    qr/^not examined: page \d+ .* is damaged\|1$/,
    'a B-tree is damaged'
);

done_testing();
