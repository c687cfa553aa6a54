# A unique index sees packed rows, and waits for those that are changing.

setup
{
  SET avq.debug_first_page = 3000;
  CREATE TABLE member USING avq WITH (fillfactor = 90) AS
    SELECT n AS id, 0 AS visits FROM generate_series(1, 2000) n;
  ALTER TABLE member ADD PRIMARY KEY (id);
}
teardown { DROP TABLE member; }

session a
step a_begin { BEGIN; }
step a_visit { UPDATE member SET visits = visits + 1 WHERE id = 500; }
step a_delete { DELETE FROM member WHERE id = 500; }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
step b_insert { INSERT INTO member VALUES (500, 70); }
step b_upsert
{
  INSERT INTO member VALUES (500, 70) ON CONFLICT (id) DO UPDATE SET visits = member.visits + 10;
}

session other
step vacuum { VACUUM (TRUNCATE false) member; }
step pages { SELECT loose_pages FROM avq_stats('member'); }
step result { SELECT * FROM member WHERE id + 0 = 500; }

permutation pages b_insert b_upsert result

# The index entry leads to the packed row by way of a redirect.
permutation a_visit vacuum pages b_insert b_upsert result

permutation a_begin a_delete b_insert vacuum a_rollback result
permutation a_begin a_delete b_insert vacuum a_commit result
permutation a_begin a_visit b_upsert a_commit result
