# Foreign keys hold between packed tables, while both ends change.

setup
{
  SET avq.debug_first_page = 3000;
  CREATE TABLE parent USING avq AS SELECT n AS id, 0 AS amount FROM generate_series(1, 2000) n;
  CREATE TABLE child USING avq AS SELECT n % 100 + 1 AS parent FROM generate_series(1, 2000) n;
  ALTER TABLE parent ADD PRIMARY KEY (id);
  ALTER TABLE child ADD FOREIGN KEY (parent) REFERENCES parent;
}
teardown { DROP TABLE child, parent; }

session children
setup { BEGIN; }
step adopt { INSERT INTO child VALUES (500); }
step disown { DELETE FROM child WHERE parent = 7; }
step children_commit { COMMIT; }
step children_rollback { ROLLBACK; }

session parents
step parents_begin { BEGIN; }
step parents_snapshot { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM child; }
step remove { DELETE FROM parent WHERE id = 500; }
step remove_old { DELETE FROM parent WHERE id = 7; }
step edit { UPDATE parent SET amount = 1 WHERE id = 500; }
step parents_commit { COMMIT; }

session other
step vacuum { VACUUM (TRUNCATE false) parent, child; }
step stored { SELECT p.packed_rows, c.packed_rows FROM avq_stats('parent') p, avq_stats('child') c; }

permutation stored adopt vacuum edit remove children_commit
permutation parents_begin remove adopt parents_commit children_rollback
permutation parents_snapshot adopt children_commit vacuum remove parents_commit
permutation disown remove_old children_rollback
permutation disown remove_old children_commit
