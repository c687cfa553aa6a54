-- The errors that are looked at for rewording leave nothing behind.
\pset format unaligned
\pset tuples_only on
CREATE TABLE uses_index (a int);
CREATE UNIQUE INDEX ON uses_index USING avq_btree (a);
DO $$
DECLARE
  before bigint := sum(used_bytes) FROM memory_contexts;
  growth bigint;
BEGIN
  FOR i IN 1..10000 LOOP
    BEGIN PERFORM current_setting('app.unset'); EXCEPTION WHEN undefined_object THEN NULL; END;
    BEGIN RAISE internal_error; EXCEPTION WHEN internal_error THEN NULL; END;
  END LOOP;
  growth := sum(used_bytes) - before FROM memory_contexts;
  RAISE NOTICE 'grew by under 500 kB: %', growth < 500000;
END $$;
DROP TABLE uses_index;
