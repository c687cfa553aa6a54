\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
CALL on_both('CREATE TABLE t (id int, seen bigint)');
CREATE PROCEDURE load(first int, last int) LANGUAGE plpgsql AS $$
BEGIN CALL on_both(format('INSERT INTO t SELECT generate_series(%s, %s)', first, last)); END $$;

-- Rollback and savepoints.
BEGIN;
CALL load(1, 2000);
SELECT same('TABLE t'), stored('avq.t');
ROLLBACK;
SELECT same('TABLE t'), stored('avq.t');
BEGIN;
CALL load(1, 2000);
SAVEPOINT a;
CALL load(2001, 4000);
CALL on_both('DELETE FROM t WHERE id % 100 = 0');
ROLLBACK TO a;
SAVEPOINT b;
CALL load(4001, 6000);
RELEASE b;
CALL on_both('UPDATE t SET seen = 1 WHERE id IN (1, 6000)');
COMMIT;
SELECT same('TABLE t'), same('SELECT * FROM t WHERE seen = 1');
VACUUM avq.t;
SELECT same('TABLE t'), stored('avq.t');

-- A load that fails after it has written a block.
INSERT INTO avq.t SELECT 1 / (140000 - n) FROM generate_series(1, 150000) n;
SELECT same('TABLE t');

-- TRUNCATE, rolled back, and in place.
BEGIN;
CALL on_both('TRUNCATE t');
CALL load(1, 3000);
CALL on_both('TRUNCATE t');
CALL load(7001, 9000);
SELECT same('TABLE t'), stored('avq.t');
ROLLBACK;
SELECT same('TABLE t');

-- A cursor does not see later commands, and a statement does not see itself.
BEGIN;
TRUNCATE avq.t, heap.t;
CALL load(1, 2000);
DECLARE early CURSOR FOR SELECT count(*) FROM avq.t;
CALL on_both('INSERT INTO t SELECT id + 2000 FROM t');
FETCH early;
SELECT same('TABLE t'), stored('avq.t');
COMMIT;

-- A volatile function sees the rows that its statement has buffered, even from a subtransaction
-- that is then rolled back.
CREATE FUNCTION count_now(n int) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
  result bigint;
BEGIN
  IF n NOT IN (5, 6, 2500) THEN RETURN NULL; END IF;
  BEGIN
    SELECT count(*) INTO result FROM t;
    INSERT INTO t SELECT generate_series(-2000, -1);
    RAISE division_by_zero;
  EXCEPTION WHEN division_by_zero THEN
    RETURN result;
  END;
END $$;
CALL on_both('TRUNCATE t; INSERT INTO t SELECT n, count_now(n) FROM generate_series(1, 5000) n');
SELECT same('TABLE t'), stored('avq.t');
SELECT * FROM avq.t WHERE seen IS NOT NULL ORDER BY id;

-- Statement triggers see the rows.
CREATE FUNCTION count_new() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE NOTICE '% new, % in all', (SELECT count(*) FROM added), (SELECT count(*) FROM avq.t);
  RETURN NULL;
END $$;
CREATE TRIGGER counted AFTER INSERT ON avq.t REFERENCING NEW TABLE AS added EXECUTE FUNCTION count_new();
TRUNCATE avq.t;
INSERT INTO avq.t SELECT generate_series(1, 3000);
COPY avq.t (id) FROM PROGRAM 'seq 1 3000';
SELECT stored('avq.t');

-- Temporary tables that go, or empty, at commit with rows still buffered.
BEGIN;
CREATE TEMP TABLE fleeting (id int) USING avq ON COMMIT DROP;
COPY fleeting (id) FROM PROGRAM 'seq 1 3000';
COMMIT;
CREATE TEMP TABLE emptied (id int) USING avq ON COMMIT DELETE ROWS;
INSERT INTO emptied SELECT generate_series(1, 3000);
BEGIN;
INSERT INTO emptied SELECT generate_series(5001, 7000);
SELECT count(*), min(id), stored('emptied') FROM emptied;
COMMIT;
SELECT count(*) FROM emptied;

CALL on_both('DROP TABLE t');
