# A cursor reads on while the block under it is replaced, and its pages are packed and reused.

setup
{
  SET avq.debug_first_page = 3000;
  SET avq.reorder = off;
  CREATE TABLE note USING avq AS SELECT n AS id, md5(n::text) AS hash FROM generate_series(1, 6000) n;
  CREATE INDEX ON note (id);

  CREATE FUNCTION drain(notes refcursor, OUT count int, OUT ids bigint) LANGUAGE plpgsql AS $$
  DECLARE
    next note;
  BEGIN
    count := 0;
    ids := 0;
    LOOP
      FETCH notes INTO next;
      EXIT WHEN NOT FOUND;
      ASSERT next.hash = md5(next.id::text);
      count := count + 1;
      ids := ids + next.id;
    END LOOP;
  END $$;
}
setup { VACUUM note; }
teardown { DROP TABLE note; DROP FUNCTION drain; }

session reader
setup { BEGIN; }
step by_scan { DECLARE notes CURSOR FOR TABLE note; MOVE 10 IN notes; }
step by_index
{
  SET LOCAL enable_seqscan = off; SET LOCAL enable_sort = off;
  DECLARE notes CURSOR FOR SELECT * FROM note ORDER BY id; MOVE 10 IN notes;
}
step by_bitmap
{
  SET LOCAL enable_seqscan = off; SET LOCAL enable_indexscan = off;
  DECLARE notes CURSOR FOR SELECT * FROM note WHERE id > 0; MOVE 10 IN notes;
}
step drain { SELECT * FROM drain('notes'); }
teardown { COMMIT; }

session writer
step thaw { SELECT count(*) FROM (SELECT FROM note WHERE id % 500 = 0 FOR SHARE) locked; }
step vacuum { VACUUM (TRUNCATE false) note; }
step change { UPDATE note SET hash = 'changed' WHERE id % 200 = 0; }
step stored { SELECT packed_rows, blocks FROM avq_stats('note'); }

permutation by_scan thaw stored vacuum stored change drain
permutation by_index thaw vacuum change drain
permutation thaw by_bitmap vacuum change drain
