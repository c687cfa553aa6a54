-- The steps of the workload. Each changes the avq twin first, so that its locks order the writers.
SET check_function_bodies = off;
CREATE SEQUENCE steps;

-- Accounts with an even id are never deleted, so a writer must always find them.
CREATE PROCEDURE change_account(key int, change text) LANGUAGE plpgsql AS $$
DECLARE
  changed int;
BEGIN
  EXECUTE format(change || ' WHERE id = $1', 'avq.accounts') USING key;
  GET DIAGNOSTICS changed = ROW_COUNT;
  ASSERT changed = 1 OR (changed = 0 AND key % 2 = 1), format('%s rows have id %s', changed, key);
  IF changed = 1 THEN EXECUTE format(change || ' WHERE id = $1', 'heap.accounts') USING key; END IF;
END $$;

CREATE PROCEDURE upsert_account(key int) LANGUAGE sql AS $$
  INSERT INTO avq.accounts VALUES (key, key % 100, 0, 'new')
    ON CONFLICT (id) DO UPDATE SET balance = accounts.balance + 1;
  INSERT INTO heap.accounts VALUES (key, key % 100, 0, 'new')
    ON CONFLICT (id) DO UPDATE SET balance = accounts.balance + 1;
$$;

CREATE PROCEDURE lock_account(key int, mode text) LANGUAGE plpgsql AS $$
DECLARE
  locked int;
BEGIN
  EXECUTE 'SELECT id FROM avq.accounts WHERE id = $1 FOR ' || mode INTO STRICT locked USING key;
END $$;

-- Rows of this band come and go by the page, so that logical numbers are given back and reused.
CREATE PROCEDURE refill_band(band int, size int) LANGUAGE plpgsql AS $$
DECLARE
  side text;
BEGIN
  PERFORM pg_advisory_xact_lock(1, band);
  FOREACH side IN ARRAY '{avq, heap}'::text[] LOOP
    EXECUTE format('DELETE FROM %I.accounts WHERE id BETWEEN $1 AND $1 + 999', side)
      USING band * 1000000;
    EXECUTE format('INSERT INTO %I.accounts SELECT $1 + n, n %% 100, n, repeat(''band'', 50)
                    FROM generate_series(1, $2) n', side) USING band * 1000000, size;
  END LOOP;
END $$;

-- The events have no index, so a batch of them is written as a block, unless it is small.
CREATE PROCEDURE reload_batch(number int, size int) LANGUAGE plpgsql AS $$
DECLARE
  side text;
BEGIN
  PERFORM pg_advisory_xact_lock(2, number);
  FOREACH side IN ARRAY '{avq, heap}'::text[] LOOP
    EXECUTE format('DELETE FROM %I.events WHERE batch = $1', side) USING number;
    EXECUTE format('INSERT INTO %I.events SELECT $1, n, md5((n + $2)::text)
                    FROM generate_series(1, $2) n', side) USING number, size;
  END LOOP;
END $$;

CREATE PROCEDURE edit_batch(number int, stride int) LANGUAGE sql AS $$
  SELECT pg_advisory_xact_lock(2, number);
  UPDATE avq.events SET label = md5(label) WHERE batch = number AND n % stride = 0;
  UPDATE heap.events SET label = md5(label) WHERE batch = number AND n % stride = 0;
$$;
