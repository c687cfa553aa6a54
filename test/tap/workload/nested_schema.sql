-- Loads that are interrupted from within: their buffered rows are written out by other subtransactions.
SET check_function_bodies = off;

-- Reads the table that is being loaded, in a subtransaction that then commits or fails.
CREATE FUNCTION peek(target regclass, fails boolean) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('SELECT FROM %s LIMIT 1', target);
  IF fails THEN RAISE division_by_zero; END IF;
EXCEPTION WHEN division_by_zero THEN NULL;
END $$;

CREATE FUNCTION peek_now_and_then() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF NEW.n % NEW.stride = 0 THEN PERFORM peek(TG_RELID, NEW.n % 2 = 0); END IF;
  RETURN NEW;
END $$;

-- The avq twin goes first, so that a crash can find its rows to be all that the transaction wrote.
CREATE PROCEDURE write_journal(number int, size int, stride int) LANGUAGE plpgsql AS $$
DECLARE
  side text;
BEGIN
  PERFORM pg_advisory_xact_lock(4, number);
  FOREACH side IN ARRAY '{avq, heap}'::text[] LOOP
    EXECUTE format($load$
      INSERT INTO %I.journal
      SELECT $1, n, $3, CASE WHEN n %% 200 = 0
        THEN (SELECT string_agg(md5((n + k)::text), '') FROM generate_series(1, 80) k)
        ELSE md5((n + $2)::text) END
      FROM generate_series(1, $2) n$load$, side) USING number, size, stride;
    EXECUTE format('DELETE FROM %I.journal WHERE batch = $1 AND stride <> $2', side) USING number, stride;
  END LOOP;
END $$;
