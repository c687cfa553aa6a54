# Packing and rewriting neither hide rows from an older snapshot nor show it newer ones.

setup
{
  SET avq.debug_first_page = 3000;
  CREATE TABLE reading USING avq AS SELECT n AS id, 1 AS amount FROM generate_series(1, 3000) n;
}
teardown { DROP TABLE reading; }

# The snapshot is taken without a lock on the table, so that it can be rewritten.
session old
setup { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS snapshot; }
step old_sum { SELECT count(*), sum(id) AS ids, sum(amount) AS amounts FROM reading; }
step old_lookup
{
  SET LOCAL enable_seqscan = off;
  SELECT * FROM reading WHERE id IN (100, 150, 4000, 6001) ORDER BY id;
}
step old_update { UPDATE reading SET amount = 0 WHERE id = 150; }
step old_end { COMMIT; }

session writer
step load { INSERT INTO reading SELECT n, 1 FROM generate_series(3001, 6000) n; }
step change
{
  DELETE FROM reading WHERE id = 100;
  UPDATE reading SET amount = 5 WHERE id = 150;
  INSERT INTO reading VALUES (6001, 1);
}
step index { CREATE INDEX reading_id ON reading (id); }
step vacuum { VACUUM (FREEZE, TRUNCATE false) reading; }
step vacuum_full { VACUUM FULL reading; }
step cluster { CLUSTER reading USING reading_id; }
step new_sum
{
  SELECT count(*), sum(id) AS ids, sum(amount) AS amounts,
         (SELECT packed_rows > 2000 FROM avq_stats('reading')) AS packed
  FROM reading;
}

permutation load index change vacuum old_sum old_lookup new_sum old_update old_end
permutation load index change vacuum_full old_sum old_lookup new_sum old_update old_end
permutation load index change cluster vacuum old_sum old_lookup new_sum old_update old_end
