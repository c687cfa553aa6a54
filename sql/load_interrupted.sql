\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
-- Loads whose own functions read or change the table while rows are still buffered.
CREATE FUNCTION wal_of(side text, statement text) RETURNS numeric LANGUAGE plpgsql
SET search_path = public SET default_table_access_method = heap AS $$
DECLARE
  before pg_lsn := pg_current_wal_insert_lsn();
BEGIN
  PERFORM use_side(side);
  EXECUTE statement;
  RETURN pg_current_wal_insert_lsn() - before;
END $$;
CREATE FUNCTION logs_as_little(statement text) RETURNS boolean LANGUAGE sql
  RETURN wal_of('avq', statement) < 1.2 * wal_of('heap', statement);

-- Rows that are written loose take about a heap's WAL, whether they are toasted or flushed singly.
CALL on_both('CREATE TABLE t (id int, body text); ALTER TABLE t ALTER body SET STORAGE EXTERNAL');
SELECT logs_as_little($$INSERT INTO t SELECT n, (SELECT string_agg(md5((n * 1000 + k)::text), '')
  FROM generate_series(1, 70) k) FROM generate_series(1, 300) n$$);
CREATE FUNCTION look_first() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM FROM t LIMIT 1;
  IF NEW.id % 3 = 0 THEN RAISE division_by_zero; END IF;
  RETURN NEW;
EXCEPTION WHEN division_by_zero THEN RETURN NEW;
END $$;
CALL on_both('CREATE TRIGGER look BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION look_first()');
SELECT logs_as_little('INSERT INTO t SELECT generate_series(1, 3000)');
SELECT same('SELECT id, md5(body), (ctid::text::point)[1] > 0 FROM t'), stored('avq.t');

-- The rows count as live, though subtransactions that flushed them were rolled back.
SELECT pg_stat_force_next_flush();
SELECT pg_stat_get_live_tuples('avq.t'::regclass);

-- Loose rows leave the table's share of each page free.
CALL on_both($$
  DROP TABLE t;
  CREATE TABLE t (id int) WITH (fillfactor = 50);
  INSERT INTO t SELECT generate_series(1, 400)$$);
SELECT same('SELECT ctid, id FROM t'), stored('avq.t');

-- A refresh writes its few rows frozen.
CALL on_both('CREATE MATERIALIZED VIEW few AS TABLE t; REFRESH MATERIALIZED VIEW few');
SELECT same('TABLE few'), stored('avq.few');
CALL on_both('DROP MATERIALIZED VIEW few');

-- A statement still fires a trigger that it drops, and the trigger needs the rows' TIDs.
CREATE TABLE fired (id int);
CREATE FUNCTION note_row() RETURNS trigger LANGUAGE plpgsql
  AS 'BEGIN INSERT INTO public.fired VALUES (NEW.id); RETURN NULL; END';
CREATE FUNCTION drop_trigger_at(n int, at int) RETURNS int LANGUAGE plpgsql
  AS 'BEGIN IF n = at THEN DROP TRIGGER noting ON t; END IF; RETURN n; END';
CALL on_both($$
  TRUNCATE t;
  CREATE TRIGGER noting AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION note_row();
  INSERT INTO t SELECT drop_trigger_at(n, 1) FROM generate_series(1, 2000) n;
  INSERT INTO t SELECT generate_series(1, 5000)$$);
SELECT count(*), count(DISTINCT id) FROM fired;
SELECT same('TABLE t'), stored('avq.t');

CALL on_both('DROP TABLE t');
DROP TABLE fired;
DROP FUNCTION logs_as_little, wal_of, look_first, note_row, drop_trigger_at;
