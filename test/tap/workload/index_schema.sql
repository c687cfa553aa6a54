-- The heap twin has B-trees, and the avq twin has avq_btrees. Long names make the trees tall.
CREATE FUNCTION name_of(key int) RETURNS text LANGUAGE sql IMMUTABLE RETURN
  lpad(key::text, 5) || (SELECT string_agg(md5(key || '/' || n), '') FROM generate_series(0, key % 30) n);

CREATE TABLE heap.keyed (id int, kind int, name text, version int);
CREATE UNIQUE INDEX ON heap.keyed (name);
CREATE INDEX ON heap.keyed (id);
CREATE INDEX ON heap.keyed (kind, id DESC);
CREATE TABLE avq.keyed (LIKE heap.keyed) USING :method;
CREATE UNIQUE INDEX ON avq.keyed USING avq_btree (name);
CREATE INDEX ON avq.keyed USING avq_btree (id) INCLUDE (version);
CREATE INDEX ON avq.keyed USING avq_btree (kind, id DESC);

-- Only the avq twin's unique index orders the writers of one key. If it let two in, the heap's
-- would raise an error.
CREATE PROCEDURE insert_key(key int) LANGUAGE plpgsql AS $$
BEGIN
  BEGIN
    INSERT INTO avq.keyed VALUES (key, key % 7, name_of(key), 0);
  EXCEPTION WHEN unique_violation THEN
    UPDATE avq.keyed SET version = version + 1 WHERE name = name_of(key);
    IF FOUND THEN UPDATE heap.keyed SET version = version + 1 WHERE name = name_of(key); END IF;
    RETURN;
  END;
  INSERT INTO heap.keyed VALUES (key, key % 7, name_of(key), 0);
END $$;

-- Whole leaves come and go.
CREATE PROCEDURE refill_keys(band int, size int) LANGUAGE plpgsql AS $$
DECLARE
  side text;
BEGIN
  PERFORM pg_advisory_xact_lock(4, band);
  FOREACH side IN ARRAY '{avq, heap}'::text[] LOOP
    EXECUTE format('DELETE FROM %I.keyed WHERE id BETWEEN $1 AND $1 + 999', side) USING band * 1000;
    EXECUTE format('INSERT INTO %I.keyed SELECT n, n %% 7, name_of(n), 0
                    FROM generate_series($1, $1 + $2) n', side) USING band * 1000, size;
  END LOOP;
END $$;
