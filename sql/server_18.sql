-- needs: 18
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
-- Planning any comparison now loads the library, to ask avq_btree about the operator.
\connect
SELECT count(*) FROM pg_class JOIN pg_am ON pg_am.oid = relam WHERE relname = 'pg_class' AND amname < 'i';
SELECT count(*) FROM pg_get_loaded_modules() WHERE file_name LIKE 'avq_am%';

-- A virtual column is stored as NULL, and computed from the others.
CALL on_both($$
  CREATE TABLE t (id int, doubled int GENERATED ALWAYS AS (id * 2) VIRTUAL, kind int, note text);
  INSERT INTO t (id, kind, note) SELECT n, n % 10, 'note ' || n % 7 FROM generate_series(1, 20000) n;
  ALTER TABLE t ADD label text GENERATED ALWAYS AS (note || kind) VIRTUAL;
  ANALYZE t$$);
SELECT stored('avq.t');
SELECT same(query), plan_has(query, 'AvqScan') FROM (VALUES
  ('SELECT t FROM t WHERE doubled > 39000'),
  ('SELECT label, sum(doubled) FROM t GROUP BY label'),
  ('SELECT doubled, label FROM t ORDER BY doubled DESC LIMIT 3')) queries (query);

SELECT same('UPDATE t SET kind = -kind, id = -id WHERE id % 3000 = 1 RETURNING old.*, new.*, old.tableoid = new.tableoid');
SELECT same('DELETE FROM t WHERE id % 3000 = 2 RETURNING old.*, new.id');
SELECT same('INSERT INTO t (id, kind) SELECT n, 0 FROM generate_series(30001, 35000) n RETURNING old.id, new.doubled');
SELECT same('TABLE t');

-- Autovacuum divides the frozen pages by the physical ones, so none may count as frozen.
VACUUM (FREEZE, ANALYZE) avq.t;
SELECT relallvisible > relpages, relallfrozen FROM pg_class WHERE oid = 'avq.t'::regclass;

-- A unique avq_btree serves wherever a unique B-tree does, short of being a constraint.
CREATE PROCEDURE unique_index(target text, columns text) LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('CREATE UNIQUE INDEX ON heap.%I (%s)', target, columns);
  EXECUTE format('CREATE UNIQUE INDEX ON avq.%I USING avq_btree (%s)', target, columns);
END $$;
CALL unique_index('t', 'id');
CALL on_both('CREATE TABLE child (parent int8 REFERENCES t (id) ON UPDATE CASCADE)');
SELECT same('INSERT INTO child VALUES (5), (6), (19999) RETURNING *');
SELECT same('INSERT INTO child VALUES (2) RETURNING *');
SELECT same('DELETE FROM t WHERE id = 5 RETURNING *');
SELECT same('UPDATE t SET id = 50000 WHERE id = 6 RETURNING *'), same('TABLE child');

SELECT same('INSERT INTO t (id, kind) VALUES (7, 0), (60000, 0), (60000, 1), (NULL, 2), (NULL, 3) ON CONFLICT DO NOTHING RETURNING *');
SELECT same($$INSERT INTO t (id, kind) SELECT generate_series(19000, 21000), 77
              ON CONFLICT (id) DO UPDATE SET kind = t.kind + excluded.kind RETURNING old.kind, new.*$$);
SELECT same('INSERT INTO t (id) VALUES (8), (8) ON CONFLICT (id) DO UPDATE SET kind = 0 RETURNING *');
SELECT same('TABLE t'), (SELECT count(*) FROM avq_check('avq.t_id_idx'));

CALL on_both($$
  CREATE TABLE parted (id int, hits int) PARTITION BY RANGE (id);
  CREATE TABLE low PARTITION OF parted FOR VALUES FROM (0) TO (5000);
  CREATE TABLE high PARTITION OF parted FOR VALUES FROM (5000) TO (20000);
  INSERT INTO parted SELECT generate_series(0, 9999), 0;
  CREATE MATERIALIZED VIEW totals AS SELECT id / 2 AS pair, sum(hits) FROM parted GROUP BY 1$$);
CALL unique_index('parted', 'id');
CALL unique_index('totals', 'pair');
SELECT stored('avq.parted'), stored('avq.totals');
SELECT same('INSERT INTO parted VALUES (1, 1), (9999, 1), (10000, 1) ON CONFLICT (id) DO UPDATE SET hits = 5 RETURNING *');
SELECT same('INSERT INTO parted VALUES (5000, 0) RETURNING *');
CALL on_both('REFRESH MATERIALIZED VIEW CONCURRENTLY totals; CREATE TABLE part_child (id int REFERENCES parted (id))');
SELECT same('TABLE totals'), same('INSERT INTO part_child VALUES (1), (10000) RETURNING *');
SELECT same('INSERT INTO part_child VALUES (10001) RETURNING *');

CREATE FUNCTION searches(query text) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
  plan json;
BEGIN
  EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan;
  RETURN plan -> 0 -> 'Plan' ->> 'Index Searches';
END $$;
SELECT searches('SELECT * FROM avq.t WHERE id = 77');

CALL on_both('DROP MATERIALIZED VIEW totals; DROP TABLE part_child, parted, child, t');
DROP ROUTINE unique_index, searches;

-- The planner copies a query that has virtual columns, and the advisor still knows it for its own.
CREATE TABLE computed (a int, b int, c int GENERATED ALWAYS AS (a + 1) VIRTUAL);
INSERT INTO computed SELECT n % 100, n FROM generate_series(1, 60000) n;
ANALYZE computed;
SELECT relation, avq_cost < current_cost FROM avq_what_if('SELECT sum(b) FROM computed WHERE a = 3', 1);
SELECT * FROM avq_estimate_index('computed', '{c}');
DROP TABLE computed;
