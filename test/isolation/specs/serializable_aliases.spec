# Each transaction writes a row whose physical address is the logical address of a row that the
# other has read. They share no row, so both commit.

setup
{
  CREATE TABLE item (id int PRIMARY KEY, amount int) USING avq WITH (fillfactor = 50);
  INSERT INTO item SELECT n, 0 FROM generate_series(0, 499) n;
}
teardown { DROP TABLE item; }

# The metapage comes first, so logical page n is physical page n + 1.
session a
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; SET LOCAL enable_seqscan = off; }
step a_read { SELECT ctid, amount FROM item WHERE id = 113; }
step a_write { UPDATE item SET amount = 1 WHERE id = 226 AND ctid::text = '(2,1)' RETURNING id; }
step a_commit { COMMIT; }

session b
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; SET LOCAL enable_seqscan = off; }
step b_read { SELECT ctid, amount FROM item WHERE id = 339; }
step b_write { UPDATE item SET amount = 1 WHERE id = 0 AND ctid::text = '(0,1)' RETURNING id; }
step b_commit { COMMIT; }

permutation a_read b_read a_write b_write a_commit b_commit
