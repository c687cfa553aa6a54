# Locks on a packed row conflict as a heap's do, and VACUUM does not pack them away.

setup
{
  SET avq.debug_first_page = 3000;
  SET avq.reorder = off;
  CREATE TABLE job USING avq AS SELECT n AS id FROM generate_series(1, 2000) n;
  ALTER TABLE job ADD PRIMARY KEY (id);

  CREATE FUNCTION can_lock(mode text) RETURNS boolean LANGUAGE plpgsql AS $$
  BEGIN
    EXECUTE format('SELECT FROM job WHERE id = 500 FOR %s NOWAIT', mode);
    RETURN true;
  EXCEPTION WHEN lock_not_available THEN
    RETURN false;
  END $$;

  CREATE FUNCTION first_free(mode text, OUT id int) LANGUAGE plpgsql AS $$
  BEGIN
    EXECUTE format('SELECT id FROM job WHERE id >= 500 ORDER BY id LIMIT 1 FOR %s SKIP LOCKED', mode)
      INTO id;
  END $$;
}
teardown { DROP TABLE job; DROP FUNCTION can_lock, first_free; }

session holder
setup { BEGIN; }
step key_share { SELECT id FROM job WHERE id = 500 FOR KEY SHARE; }
step share { SELECT id FROM job WHERE id = 500 FOR SHARE; }
step no_key_update { SELECT id FROM job WHERE id = 500 FOR NO KEY UPDATE; }
step update { SELECT id FROM job WHERE id = 500 FOR UPDATE; }
step release { COMMIT; }

session rival
step try
{
  SELECT mode, can_lock(mode), first_free(mode)
  FROM unnest(ARRAY['KEY SHARE', 'SHARE', 'NO KEY UPDATE', 'UPDATE']) mode;
}
step wait { SELECT id FROM job WHERE id = 500 FOR UPDATE; }

session other
step vacuum { VACUUM (FREEZE, TRUNCATE false) job; }
step pages { SELECT loose_pages FROM avq_stats('job'); }

permutation pages key_share vacuum try vacuum pages wait release vacuum pages
permutation share vacuum try release
permutation no_key_update vacuum try release
permutation update vacuum try release
