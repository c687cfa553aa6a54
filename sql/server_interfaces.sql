\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
-- What compiles on every server, but works only if we follow that server's own interface.
CALL on_both($$
  CREATE TABLE parent AS SELECT n AS id, n % 10 AS kind FROM generate_series(1, 20000) n;
  ALTER TABLE parent ADD PRIMARY KEY (id);
  CREATE TABLE child AS SELECT n AS id, n AS parent, n % 7 AS kind FROM generate_series(1, 20000) n;
  ALTER TABLE child ADD FOREIGN KEY (parent) REFERENCES parent DEFERRABLE;
  CREATE TABLE kinds AS SELECT n AS kind, 'kind ' || n AS name FROM generate_series(0, 4) n;
  ANALYZE parent, child, kinds$$);
SELECT stored('avq.parent'), stored('avq.child');

-- Outer joins on codes, whose columns a newer planner marks by the joins that can make them NULL.
SELECT same(query), plan_has(query, 'AvqJoin') FROM (VALUES
  ('SELECT name, count(*), count(name) FROM child LEFT JOIN kinds USING (kind) GROUP BY name'),
  ('SELECT id, name IS NULL FROM child LEFT JOIN kinds ON kinds.kind = child.kind AND name > ''kind 1'''),
  ('SELECT a.name, b.name, count(*) FROM child LEFT JOIN kinds a USING (kind)
    LEFT JOIN kinds b ON b.kind = a.kind AND b.name <> ''kind 2'' GROUP BY 1, 2'),
  ('SELECT id FROM child LEFT JOIN kinds USING (kind) WHERE name IS DISTINCT FROM ''kind 3''')) queries (query);

-- A newer planner leaves out grouping keys that are constant or repeated.
SELECT same(query), plan_has(query, 'AvqAggregate') FROM (VALUES
  ('SELECT kind, count(*) FROM child WHERE kind = 3 GROUP BY kind'),
  ('SELECT kind, count(*) FROM child WHERE kind = 3 AND id % 7 <> 3 GROUP BY kind'),
  ('SELECT kind, id % 3, sum(id) FROM child WHERE kind = 2 GROUP BY kind, id % 3, kind')) queries (query);

-- A scan that is switched off is not chosen, whether the planner counts that as a cost or not.
SET enable_seqscan = off;
SELECT plan_has('SELECT sum(kind) FROM parent WHERE id > 0', 'AvqScan|AvqJoin');
SELECT plan_has('SELECT sum(parent.kind) FROM parent JOIN kinds USING (kind) WHERE id > 0', 'AvqScan|AvqJoin');
RESET enable_seqscan;

-- Only a TID scan can find a cursor's row, even if it is switched off.
BEGIN;
SET LOCAL enable_tidscan = off;
DECLARE chosen CURSOR FOR SELECT id FROM avq.parent WHERE kind = 4;
FETCH chosen \g /dev/null
UPDATE avq.parent SET kind = -1 WHERE CURRENT OF chosen RETURNING kind, id % 10;
ROLLBACK;

-- A foreign key's trigger asks whether the old row is this transaction's, and then checks it anyway.
SELECT same('UPDATE child SET kind = -1 WHERE id % 5000 = 1 RETURNING *');
CREATE FUNCTION orphan_hidden_by_update() RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  SET CONSTRAINTS ALL DEFERRED;
  INSERT INTO child VALUES (0, -5, 0);
  UPDATE child SET kind = 1 WHERE id = 0;
  SET CONSTRAINTS ALL IMMEDIATE;
  RETURN true;
END $$;
SELECT same('SELECT orphan_hidden_by_update()');

-- ANALYZE takes its pages from the server's sample, and a bitmap scan from its bitmap.
ANALYZE avq.child;
SELECT reltuples FROM pg_class WHERE oid = 'avq.child'::regclass;
SET enable_seqscan = off;
SET enable_indexscan = off;
SELECT same(query), plan_has(query, 'Bitmap Heap') FROM (VALUES
  ('SELECT * FROM parent WHERE id BETWEEN 100 AND 9000 OR id > 19990'),
  ('SELECT n, (SELECT kind FROM parent WHERE id BETWEEN n AND n + 500 AND kind = 3 LIMIT 1)
    FROM generate_series(1, 20000, 1999) n')) queries (query);
RESET enable_seqscan;
RESET enable_indexscan;

-- A sort copies rows into memory that cannot be freed, and may be the first to decode a block.
SET avq.enable_scan = off;
CALL on_both('CREATE TABLE sorted AS SELECT n AS id, md5(n::text) AS label FROM generate_series(1, 5000) n');
SELECT same('SELECT * FROM sorted ORDER BY label'), stored('avq.sorted');
CALL on_both('ALTER TABLE sorted ADD added int DEFAULT 7');
SELECT same('SELECT * FROM sorted ORDER BY label');
RESET avq.enable_scan;

CALL on_both('DROP TABLE child, parent, kinds, sorted');
DROP FUNCTION orphan_hidden_by_update;
