# No tool can swap files between access methods by changing the catalog.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql error_of on_both twins_agree);

my $node = start_server('main');

sql($node, on_both(<<'SQL'));
CREATE TABLE t AS SELECT n AS id, md5(n::text) AS note FROM generate_series(1, 20000) n;
ALTER TABLE t ADD PRIMARY KEY (id);
DELETE FROM t WHERE id % 100 = 1
SQL

my $swap = "UPDATE pg_class SET relfilenode = pg_relation_filenode('heap.t')::int8
    + pg_relation_filenode('avq.t')::int8 - relfilenode::int8 WHERE relname = 't'";
my $relabel = "UPDATE pg_class SET relam = (SELECT oid FROM pg_am WHERE amname = '%s')
    WHERE oid = '%s.t'::regclass";
my %attempts = (
    'swapping two files'          => "$swap; COMMIT",
    'the same in a savepoint'     => "SAVEPOINT s; $swap; RELEASE s; COMMIT",
    'calling an avq table a heap' => sprintf("$relabel; COMMIT", 'heap', 'avq'),
    'calling a heap an avq table' => sprintf("$relabel; COMMIT", 'avq',  'heap'),
);

for my $attempt (sort keys %attempts) {
    like(
        error_of($node, "BEGIN; SELECT FROM avq.t LIMIT 0; $attempts{$attempt}"),
        qr/0A000: table "t" cannot be given a file of another access method/,
        "$attempt is refused"
    );
    twins_agree($node, 't', "$attempt loses nothing");
}

done_testing();
