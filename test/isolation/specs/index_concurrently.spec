# CREATE INDEX CONCURRENTLY picks up rows that are loaded, thawed or changed while it runs.

setup
{
  CREATE EXTENSION amcheck;
  SET avq.debug_first_page = 3000;
  CREATE TABLE part USING avq WITH (fillfactor = 90) AS
    SELECT n AS id, 0 AS amount FROM generate_series(1, 2000) n;

  -- Holds the build up at its first row, after it has taken its snapshot.
  CREATE FUNCTION gated(id int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$
  BEGIN
    IF current_setting('application_name') LIKE '%builder' THEN
      PERFORM pg_advisory_xact_lock_shared(1);
    END IF;
    RETURN id;
  END $$;
}
teardown { DROP TABLE part; DROP FUNCTION gated; DROP EXTENSION amcheck; }

session writer
step begin { BEGIN; }
step close_gate { SELECT pg_advisory_lock(1); }
step load { INSERT INTO part SELECT n, 0 FROM generate_series(2001, 4000) n; }
step change
{
  UPDATE part SET amount = 1 WHERE id = 1500;
  UPDATE part SET id = -id WHERE id = 1000;
  DELETE FROM part WHERE id = 1900;
}
step duplicate { INSERT INTO part SELECT n, 0 FROM generate_series(2000, 4000) n; }
step open_gate { DO $$ BEGIN PERFORM pg_advisory_unlock(1); END $$; }
step commit { COMMIT; }
step rollback { ROLLBACK; }

session builder
step build { CREATE UNIQUE INDEX CONCURRENTLY part_id ON part (gated(id)); }
step verify
{
  SET LOCAL enable_seqscan = off;
  SELECT count(*), sum(id) AS ids, sum(amount) AS amounts, bt_index_parent_check('part_id', true),
         (SELECT blocks FROM avq_stats('part'))
  FROM part WHERE gated(id) > -9999;
}

permutation begin load build change commit verify
permutation begin load build rollback verify
permutation close_gate build load change open_gate verify
permutation close_gate build duplicate open_gate
