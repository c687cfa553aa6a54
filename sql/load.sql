\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
CALL on_both($$CREATE TABLE t (id int, label text, amount numeric(9,2))$$);
CREATE VIEW source AS
  SELECT n AS id, 'label ' || n % 17 AS label, (n % 1000 / 4.0)::numeric(9,2) AS amount
  FROM generate_series(1, 5000) n;
SELECT stored('avq.t'), pg_relation_size('avq.t');

-- Small inserts are loose; large ones are blocks.
CALL on_both($$INSERT INTO t VALUES (1, 'one', 1); INSERT INTO t VALUES (2, NULL, 2), (3, '', NULL)$$);
SELECT same('TABLE t', true), stored('avq.t');
CALL on_both($$INSERT INTO t TABLE source$$);
SELECT same('TABLE t'), stored('avq.t');

-- COPY, with and without FREEZE.
CALL on_both($$TRUNCATE t; COPY t (id) FROM PROGRAM 'seq 1 4000'$$);
SELECT same('TABLE t'), stored('avq.t');
BEGIN;
TRUNCATE avq.t;
COPY avq.t (id) FROM PROGRAM 'seq 1 4000' (FREEZE);
COMMIT;
SELECT same('TABLE t'), stored('avq.t');

-- CREATE TABLE AS, materialized views, and changing the method both ways.
CALL on_both($$CREATE TABLE made AS TABLE source; CREATE MATERIALIZED VIEW m AS TABLE made$$);
SELECT same('TABLE made'), stored('avq.made'), same('TABLE m'), stored('avq.m');
CALL on_both($$DELETE FROM made WHERE id > 3000; REFRESH MATERIALIZED VIEW m$$);
SELECT same('TABLE m'), stored('avq.m');
CALL on_both($$CREATE UNIQUE INDEX ON m (id); UPDATE made SET label = 'new' WHERE id = 7;
               REFRESH MATERIALIZED VIEW CONCURRENTLY m$$);
SELECT same('TABLE m');
CREATE INDEX ON avq.made (id);
ALTER TABLE avq.made SET ACCESS METHOD heap;
SELECT same('TABLE made');
SELECT stored('avq.made');
ALTER TABLE avq.made SET ACCESS METHOD avq;
SELECT same('TABLE made'), same('SELECT * FROM made WHERE id = 7'), stored('avq.made');

-- Rows keep their arrival order, on request, and fill pages as in a heap.
SET avq.reorder = off;
CALL on_both($$CREATE TABLE kept WITH (fillfactor = 70) AS
               SELECT hashint4(n) % 5 AS a, hashint4(-n) % 7 AS b, repeat('x', n % 40) AS c
               FROM generate_series(1, 140000) n$$);
SELECT same('TABLE kept', true), same('SELECT ctid, * FROM kept LIMIT 100000', true), stored('avq.kept');
RESET avq.reorder;
CREATE TABLE sorted USING avq AS SELECT hashint4(n) & 1023 AS a, hashint4(-n) & 1023 AS b
                                 FROM generate_series(1, 20000) n;
SELECT count(*) > 0 FROM avq_column_stats('sorted') WHERE phi_position = 1;

-- Row counts around the size of a vector and of a block.
CREATE FUNCTION load_series(count int) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  CALL on_both(format('TRUNCATE t; INSERT INTO t (id) SELECT generate_series(1, %s)', count));
  RETURN same('SELECT count(*), count(DISTINCT id), sum(id), min(id), max(id) FROM t') || ', '
         || stored('avq.t');
END $$;
SELECT load_series(n) FROM unnest('{1023, 1024, 1025, 131071, 131072, 131073}'::int[]) n;

-- Whoever could observe the new TIDs gets loose rows.
CALL on_both('TRUNCATE t');
SELECT same('INSERT INTO t TABLE source RETURNING ctid, *'), stored('avq.t');
CALL on_both('TRUNCATE t; CREATE UNIQUE INDEX t_id ON t (id); INSERT INTO t TABLE source');
SELECT stored('avq.t');
CALL on_both('DROP INDEX t_id; TRUNCATE t; INSERT INTO t TABLE source');
SELECT stored('avq.t');

-- The bulk path skips no constraint.
CALL on_both('TRUNCATE t; ALTER TABLE t ADD CHECK (id <> 4999), ALTER amount SET NOT NULL');
INSERT INTO avq.t TABLE source;
COPY avq.t (id) FROM PROGRAM 'seq 1 4000';
SELECT same('TABLE t');

-- Partitions, also as the first statement of a connection, before any hook is installed.
CALL on_both($$CREATE TABLE parts (id int) PARTITION BY HASH (id)$$);
SELECT string_agg(format('CREATE TABLE part%s PARTITION OF parts
                          FOR VALUES WITH (MODULUS 40, REMAINDER %1$s)', n), ';') AS partitions
FROM generate_series(0, 39) n \gset
CALL on_both(:'partitions');
\c
COPY avq.parts FROM PROGRAM 'seq 1 60000';
\c
INSERT INTO avq.parts SELECT generate_series(60001, 120000);
COPY avq.parts FROM PROGRAM 'seq 120001 180000';
INSERT INTO heap.parts SELECT generate_series(1, 180000);
SELECT same('TABLE parts'), stored('avq.parts');

CALL on_both('DROP TABLE t, made, kept, parts CASCADE');
DROP TABLE sorted;
DROP VIEW source;
