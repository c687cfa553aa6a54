\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SET avq.debug_first_page = 3000;
SET avq.reorder = off;
CALL on_both($$
  CREATE TABLE t WITH (fillfactor = 90) AS
    SELECT n AS id, n % 10 AS amount, 'row ' || n AS label FROM generate_series(1, 5000) n;
  ALTER TABLE t ADD PRIMARY KEY (id)$$);

-- Changing one row thaws one page.
SELECT stored('avq.t');
SELECT same('UPDATE t SET amount = -1 WHERE id = 1000 RETURNING *'), stored('avq.t');
SELECT same('DELETE FROM t WHERE id = 2000 RETURNING *'), stored('avq.t');
SELECT same('SELECT * FROM t WHERE id = 3000 FOR KEY SHARE'), stored('avq.t');

-- A HOT chain survives being packed and thawed.
SELECT pg_stat_force_next_flush();
BEGIN;
UPDATE avq.t SET amount = -2 WHERE id = 1000;
SELECT n_tup_hot_upd FROM pg_stat_xact_user_tables WHERE relid = 'avq.t'::regclass;
COMMIT;
UPDATE heap.t SET amount = -2 WHERE id = 1000;
VACUUM avq.t;
SELECT same('SELECT * FROM t WHERE id = 1000'), stored('avq.t');
REINDEX TABLE avq.t;
SELECT same('UPDATE t SET amount = amount - 1 WHERE id = 1000 RETURNING *');
SELECT same('SELECT * FROM t WHERE id = 1000');

-- From here on, everything is packed before each statement that can see it.
SET avq.debug_pack_eagerly = on;
SELECT same('TABLE t'), stored('avq.t');
SELECT same('INSERT INTO t VALUES (17) RETURNING *');
SELECT same('UPDATE t SET id = 18 WHERE id = 4000 RETURNING *');
SELECT same($$INSERT INTO t VALUES (19, 5), (6000, 5) ON CONFLICT (id)
              DO UPDATE SET amount = t.amount + excluded.amount RETURNING *, xmax = 0$$);
SELECT same('INSERT INTO t VALUES (900), (6001) ON CONFLICT DO NOTHING RETURNING *');
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT same('INSERT INTO t VALUES (1900), (6002) ON CONFLICT DO NOTHING RETURNING *');
COMMIT;
CALL on_both($$MERGE INTO t USING generate_series(4990, 5010) n ON id = n
               WHEN MATCHED AND id % 2 = 0 THEN DELETE WHEN MATCHED THEN UPDATE SET label = 'merged'
               WHEN NOT MATCHED THEN INSERT VALUES (n, 0, 'new')$$);
SELECT same('UPDATE t SET id = id + 10000, label = repeat(label, 9) WHERE id % 97 = 0 RETURNING *');
SELECT same('TABLE t');

-- The TIDs that a write returns are the ones that later find the row.
UPDATE avq.t SET label = repeat('long', 400) WHERE id = 5 RETURNING ctid AS moved \gset
SELECT id FROM avq.t WHERE ctid = :'moved';
UPDATE heap.t SET label = repeat('long', 400) WHERE id = 5;
BEGIN;
SELECT ctid AS before FROM avq.t WHERE id = 600 \gset
UPDATE avq.t SET label = repeat('long', 450) WHERE id = 600 RETURNING ctid AS after \gset
SELECT currtid2('avq.t', :'before') = :'after', :'before' <> :'after';
ROLLBACK;

BEGIN;
DECLARE c CURSOR FOR SELECT id FROM avq.t WHERE id > 2500 AND id < 2600 ORDER BY id FOR UPDATE;
FETCH c;
UPDATE avq.t SET amount = 100 WHERE CURRENT OF c;
FETCH c;
DELETE FROM avq.t WHERE CURRENT OF c;
COMMIT;
UPDATE heap.t SET amount = 100 WHERE id = 2501;
DELETE FROM heap.t WHERE id = 2502;
SELECT same('TABLE t');

-- Foreign keys, both ways.
CALL on_both($$
  CREATE TABLE child AS SELECT n AS id, n % 50 + 1 AS parent FROM generate_series(1, 2000) n;
  ALTER TABLE child ADD FOREIGN KEY (parent) REFERENCES t ON DELETE CASCADE$$);
SELECT stored('avq.child');
SELECT same('INSERT INTO child VALUES (0, 3500) RETURNING *'), same('INSERT INTO child VALUES (0, -1) RETURNING *');
SELECT same('UPDATE t SET id = -3 WHERE id = 3 RETURNING *');
SELECT same('DELETE FROM t WHERE id = 4 RETURNING *'), same('TABLE child');

-- Row triggers get the old and the new row, even when deferred.
CALL on_both($$
  CREATE TABLE journal (entry text);
  CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN
    INSERT INTO journal VALUES (concat_ws('' '', TG_WHEN, TG_OP, OLD, NEW));
    IF TG_OP = ''DELETE'' THEN RETURN OLD; END IF;
    NEW.amount := NEW.amount + 1;
    RETURN NEW;
  END';
  CREATE TRIGGER early BEFORE INSERT OR UPDATE OR DELETE ON t FOR EACH ROW EXECUTE FUNCTION note();
  CREATE CONSTRAINT TRIGGER late AFTER INSERT OR UPDATE OR DELETE ON t INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION note();
  UPDATE t SET amount = 7 WHERE id IN (700, 1700);
  DELETE FROM t WHERE id = 2700;
  INSERT INTO t SELECT n, 0 FROM generate_series(20001, 21000) n;
  SET CONSTRAINTS ALL IMMEDIATE$$);
SELECT same('TABLE journal'), same('TABLE t');

-- Exclusion constraints.
CALL on_both($$CREATE TABLE spans AS SELECT int4range(n * 10, n * 10 + 5) AS span FROM generate_series(1, 2000) n;
               ALTER TABLE spans ADD EXCLUDE USING gist (span WITH &&)$$);
SELECT same('INSERT INTO spans VALUES (''[103,107)'') RETURNING *'),
       same('INSERT INTO spans VALUES (''[106,108)'') RETURNING *'), stored('avq.spans');

CALL on_both('DROP TABLE t, child, journal, spans; DROP FUNCTION note');
