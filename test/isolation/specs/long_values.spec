# Packing gives TOAST back only when nobody can still follow the old pointers, and a thaw's TOAST
# lasts as long as its page.

setup
{
  CREATE FUNCTION body_of(n int) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN (SELECT string_agg(md5(n || '/' || part), '' ORDER BY part) FROM generate_series(1, 300) part);
  CREATE TABLE paper (id int PRIMARY KEY, mark int, code text UNIQUE, body text) USING avq WITH (fillfactor = 20);
  INSERT INTO paper SELECT n, 0, repeat(md5(n::text), 300), body_of(n) FROM generate_series(1, 20) n;

  CREATE FUNCTION on_toast(statement text) RETURNS void LANGUAGE plpgsql AS $$
  BEGIN
    EXECUTE format(statement, (SELECT reltoastrelid::regclass FROM pg_class WHERE relname = 'paper'));
  END $$;
  CREATE FUNCTION live_toast_values(OUT count int) LANGUAGE plpgsql AS $$
  BEGIN
    EXECUTE format('SELECT count(DISTINCT chunk_id) FROM %s',
                   (SELECT reltoastrelid::regclass FROM pg_class WHERE relname = 'paper')) INTO count;
  END $$;
  CREATE FUNCTION drain(papers refcursor, OUT intact int) LANGUAGE plpgsql AS $$
  DECLARE
    next paper;
  BEGIN
    intact := 0;
    LOOP
      FETCH papers INTO next;
      EXIT WHEN NOT FOUND;
      intact := intact + (next.body = body_of(next.id))::int;
    END LOOP;
  END $$;
}
teardown { DROP TABLE paper; DROP FUNCTION body_of, on_toast, live_toast_values, drain; }

session reader
# The sort keeps the pointers of all rows.
step open { BEGIN; DECLARE papers CURSOR FOR SELECT * FROM paper ORDER BY -id; MOVE 1 IN papers; }
step drain { SELECT drain('papers'); COMMIT; }
step snapshot { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM pg_am LIMIT 0; }
step old_rows { SELECT count(*), sum(mark) FROM paper WHERE body = body_of(id); COMMIT; }
step share { BEGIN; SELECT id FROM paper WHERE id = 2 FOR KEY SHARE; }
step unshare { COMMIT; }
step lock_third { SELECT id FROM paper WHERE id = 3 FOR SHARE; }

session writer
step begin_update { BEGIN; UPDATE paper SET mark = 1 WHERE id = 2; }
step commit { COMMIT; }
step rollback { ROLLBACK; }
step lock_fourth { SELECT id FROM paper WHERE id = 4 FOR SHARE; }
# It has read the row's pointer by the time that it waits, and a sequential scan keeps no pin.
step late_update
{
  SET enable_indexscan = off; SET enable_bitmapscan = off;
  UPDATE paper SET mark = length(pg_advisory_xact_lock(1)::text) + 1 WHERE id = 5;
}

session keeper
step vacuum { VACUUM (TRUNCATE false) paper; }
step truncate { VACUUM paper; }
step cluster { CLUSTER paper USING paper_pkey; }
step next_id { SELECT FROM txid_current(); }
step block_toast { BEGIN; SELECT FROM on_toast('REINDEX TABLE %s'); }
step unblock_toast { COMMIT; }
step hold { SELECT FROM pg_advisory_lock(1); }
step release { SELECT FROM pg_advisory_unlock(1); }
step look
{
  SELECT packed_rows, (SELECT count(*) FROM paper WHERE body = body_of(id)) AS intact, live_toast_values(),
         pg_relation_size(reltoastrelid) > 0 AS has_toast_pages
  FROM avq_stats('paper'), pg_class WHERE relname = 'paper';
}

permutation open vacuum next_id vacuum look drain truncate look
permutation vacuum begin_update open rollback vacuum next_id vacuum look drain truncate look
permutation hold late_update vacuum look release look truncate look
# The update of a packed row takes no stronger lock for its long key.
permutation vacuum begin_update share commit unshare
# Both thaw the page, and the loser takes its TOAST back.
permutation vacuum block_toast lock_third lock_fourth(lock_third) unblock_toast next_id look truncate look
# From the changed row on, CLUSTER writes loose pages, and then packs those that are settled.
permutation snapshot begin_update commit cluster next_id look vacuum old_rows truncate look
