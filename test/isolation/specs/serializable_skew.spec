# Write skew: each transaction reads the row that the other writes, so one of them must fail,
# by whatever scan they read and however the pages change state in between.

setup
{
  SET avq.debug_first_page = 3000;
  SET avq.reorder = off;
  CREATE TABLE duty USING avq WITH (fillfactor = 50) AS
    SELECT n AS id, true AS present FROM generate_series(1, 2000) n;
  CREATE INDEX ON duty (id);

  CREATE FUNCTION read_by(scan text, key int) RETURNS int LANGUAGE plpgsql
  SET enable_seqscan = off SET enable_indexscan = off SET enable_indexonlyscan = off
  SET enable_bitmapscan = off AS $$
  DECLARE
    query text := 'SELECT id FROM duty WHERE id = ' || key;
    plan text;
  BEGIN
    PERFORM set_config('enable_seqscan', (scan = 'Scan')::text, true),
            set_config('enable_indexscan', (scan LIKE 'Index%')::text, true),
            set_config('enable_indexonlyscan', (scan = 'Index Only Scan')::text, true),
            set_config('enable_bitmapscan', (scan = 'Bitmap Heap Scan')::text, true);
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
    ASSERT strpos(plan, scan) > 0 AND (scan = 'Scan') = (strpos(plan, 'Index') = 0), plan;
    EXECUTE query INTO STRICT key;
    RETURN key;
  END $$;
}
setup { VACUUM duty; }
teardown { DROP TABLE duty; DROP FUNCTION read_by; }

# Deleting adds no index entry, so only the locks on the table's rows can show the conflict.
session a
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_seq { SELECT read_by('Scan', 10); }
step a_index { SELECT read_by('Index Scan', 10); }
step a_only { SELECT read_by('Index Only Scan', 10); }
step a_bitmap { SELECT read_by('Bitmap Heap Scan', 10); }
step a_delete { DELETE FROM duty WHERE ctid = '(3009,1)' RETURNING id; }
step a_update { UPDATE duty SET present = false WHERE ctid = '(3009,1)' RETURNING id; }
step a_commit { COMMIT; }

session b
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_seq { SELECT read_by('Scan', 1018); }
step b_index { SELECT read_by('Index Scan', 1018); }
step b_only { SELECT read_by('Index Only Scan', 1018); }
step b_bitmap { SELECT read_by('Bitmap Heap Scan', 1018); }
step b_delete { DELETE FROM duty WHERE ctid = '(3000,10)' RETURNING id; }
step b_update { UPDATE duty SET present = false WHERE ctid = '(3000,10)' RETURNING id; }
step b_commit { COMMIT; }

session other
step thaw { SELECT id FROM duty WHERE id IN (11, 1019) FOR SHARE; }
step pack { VACUUM (TRUNCATE false) duty; }
step pages { SELECT loose_pages FROM avq_stats('duty'); }

permutation a_seq b_seq pages a_delete b_delete a_commit b_commit
permutation a_index b_index pages a_update b_update a_commit b_commit
permutation a_only b_only pages a_delete b_delete a_commit b_commit
permutation a_bitmap b_bitmap pages a_update b_update a_commit b_commit

# The second read comes after the write that it conflicts with.
permutation a_index a_delete b_only b_delete a_commit b_commit

# Read while packed, and thawed by someone else.
permutation a_index b_bitmap thaw pages a_update b_update a_commit b_commit

# Read while loose, then packed, and thawed to other physical pages.
permutation thaw a_index b_bitmap pages pack pages b_update a_update a_commit b_commit
permutation thaw a_only b_only pages pack pages b_delete a_delete a_commit b_commit
