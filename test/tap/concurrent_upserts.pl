# needs: 18
# Clients race to insert and delete the same few keys of a unique avq_btree, with ON CONFLICT and without.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql);

my $node = start_server('main', settings => ['fsync = off']);

sql($node, <<~'SQL');
    CREATE TABLE counters USING avq AS SELECT generate_series(1000, 9000) AS id, 0 AS hits;
    CREATE UNIQUE INDEX ON counters USING avq_btree (id);
    CREATE TABLE harvested (hits int);
    CREATE PROCEDURE insert_or_count(key int) LANGUAGE plpgsql AS $$
    BEGIN
      INSERT INTO counters VALUES (key, 1);
    EXCEPTION WHEN unique_violation THEN
      INSERT INTO harvested VALUES (1);
    END $$
    SQL

$node->pgbench(
    '--no-vacuum --client=6 --transactions=500 --random-seed=1',
    0,
    [qr{processed: 3000/3000}],
    [qr{\A.*random seed.*\n\z}],
    'no client fails',
    {
        upsert => <<~'SQL'
            \set key random(1, 4)
            \set plain random(0, 3)
            \if :plain = 0
            CALL insert_or_count(:key);
            \else
            INSERT INTO counters VALUES (:key, 1) ON CONFLICT (id) DO UPDATE SET hits = counters.hits + 1;
            \endif
            WITH gone AS (DELETE FROM counters WHERE id = :key + 1 AND id < 5 RETURNING hits)
            INSERT INTO harvested TABLE gone;
            SQL
    }
);

is(
    sql(
        $node,
        'SELECT sum(hits) FROM (SELECT hits FROM counters UNION ALL TABLE harvested) counted'
    ),
    3000,
    'every hit is counted once'
);
is(sql($node, 'SELECT count(*) - count(DISTINCT id) FROM counters'), 0, 'no key is there twice');
is(sql($node, "SELECT count(*) FROM avq_check('counters_id_idx')"),  0, 'the index is sound');

done_testing();
