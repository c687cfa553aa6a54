\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
CALL on_both($$CREATE TABLE t AS SELECT n AS id, NULL::int AS nothing, 'row ' || n AS label
               FROM generate_series(1, 3000) n$$);

-- A column that was added later is absent from old rows, which is not the same as NULL.
CALL on_both($$ALTER TABLE t ADD added text DEFAULT 'default', ADD blank int;
               INSERT INTO t SELECT n, NULL, NULL, NULL FROM generate_series(3001, 5000) n;
               ALTER TABLE t ALTER nothing SET DEFAULT 5; UPDATE t SET blank = 1 WHERE id % 500 = 0$$);
SELECT same('TABLE t'), same('SELECT t FROM t'), same('SELECT * FROM t WHERE added IS NULL');
VACUUM avq.t;
SELECT same('TABLE t'), stored('avq.t');
VACUUM FULL avq.t;
SELECT same('TABLE t'), stored('avq.t');

-- Dropping and retyping.
CALL on_both('ALTER TABLE t DROP label; UPDATE t SET blank = 2 WHERE id = 1');
VACUUM avq.t;
SELECT same('TABLE t'), stored('avq.t');
CALL on_both('ALTER TABLE t ALTER added TYPE varchar');
SELECT same('TABLE t');
-- A new connection first meets the blocks when the table has its new type already.
\c
CALL on_both('ALTER TABLE t ALTER id TYPE numeric USING id / 4.0');
SELECT same('TABLE t'), stored('avq.t');
SELECT attname FROM avq_column_stats('avq.t');

-- A column that is rolled back with the rows that had it.
BEGIN;
ALTER TABLE avq.t ADD doomed text;
INSERT INTO avq.t (doomed) SELECT n::text FROM generate_series(1, 2000) n;
ROLLBACK;
CALL on_both('ALTER TABLE t ADD other float8; CREATE INDEX ON t (other); ANALYZE t');
SELECT same('TABLE t'), stored('avq.t');
CALL on_both('ALTER TABLE t ALTER id SET NOT NULL, ADD CHECK (id > 0)');
ALTER TABLE avq.t ALTER added SET NOT NULL;

-- Generated and identity columns.
CALL on_both($$CREATE TABLE made (id int GENERATED ALWAYS AS IDENTITY, n int,
                                  twice text GENERATED ALWAYS AS ((n * 2)::text) STORED);
               INSERT INTO made (n) SELECT generate_series(1, 3000)$$);
SELECT stored('avq.made'), same('UPDATE made SET n = -n WHERE id % 700 = 0 RETURNING *'), same('TABLE made');

-- Rows move between partitions; children are read through their parent.
CALL on_both($$
  CREATE TABLE whole (id int, label text) PARTITION BY RANGE (id);
  CREATE TABLE low PARTITION OF whole FOR VALUES FROM (0) TO (2000);
  CREATE TABLE high (label text, id int);
  ALTER TABLE whole ATTACH PARTITION high DEFAULT;
  INSERT INTO whole SELECT n, n::text FROM generate_series(0, 3999) n;
  CREATE TABLE heir (extra int) INHERITS (made);
  INSERT INTO heir (id, n) SELECT n, n FROM generate_series(1, 2000) n$$);
SELECT stored('avq.whole'), same('UPDATE whole SET id = 3999 - id WHERE id % 400 = 0 RETURNING *');
SELECT same('SELECT tableoid::regclass, * FROM whole');
SELECT same('DELETE FROM made WHERE n = 9 RETURNING *'), same('TABLE made');

-- Persistence and tablespaces.
ALTER TABLE avq.t SET UNLOGGED;
SELECT same('UPDATE t SET blank = 3 WHERE id < 1 RETURNING *');
VACUUM avq.t;
SELECT stored('avq.t');
ALTER TABLE avq.t SET LOGGED;
SET allow_in_place_tablespaces = on;
CREATE TABLESPACE regress_avq_space LOCATION '';
ALTER TABLE avq.t SET TABLESPACE regress_avq_space;
SELECT same('TABLE t'), stored('avq.t');
ALTER TABLE avq.t SET TABLESPACE pg_default;
DROP TABLESPACE regress_avq_space;
CREATE TEMP TABLE scratch USING avq AS TABLE heap.t;
DELETE FROM scratch WHERE id > 1000;
VACUUM scratch;
SELECT stored('scratch');

ALTER TABLE avq.t SET (user_catalog_table = true);
CREATE TABLE catalog (a int) USING avq WITH (user_catalog_table = true);

-- Our functions respect privileges and row security.
CREATE ROLE regress_avq_reader;
GRANT USAGE ON SCHEMA heap, avq TO regress_avq_reader;
CALL on_both($$GRANT SELECT ON t, made TO regress_avq_reader; ALTER TABLE t ENABLE ROW LEVEL SECURITY;
               CREATE POLICY few ON t USING (id < 10)$$);
SET ROLE regress_avq_reader;
SELECT same('TABLE t');
SELECT blocks FROM avq_stats('avq.made');
SELECT * FROM avq_stats('avq.t');
SELECT * FROM avq_column_stats('avq.t');
SELECT * FROM avq_check('avq.low');
SET avq.skip_damaged_blocks = on;
RESET ROLE;
SELECT * FROM avq_stats('heap.t');
SELECT * FROM avq_stats(0);

CALL on_both('DROP TABLE t, heir, made, whole');
DROP OWNED BY regress_avq_reader;
DROP ROLE regress_avq_reader;

-- Every function and method of the extension has a comment.
SELECT count(*) > 12, count(*) FILTER (WHERE obj_description(objid, classid::regclass::text) IS NULL)
FROM pg_depend JOIN pg_extension ON pg_extension.oid = refobjid
WHERE extname = 'avq_am' AND deptype = 'e' AND classid IN ('pg_proc'::regclass, 'pg_am'::regclass);

-- Past its last page number, a table refuses rows and keeps those it has.
SET avq.debug_first_page = 1073741820;
CREATE TABLE brimful (a int) USING avq;
INSERT INTO brimful VALUES (1);
INSERT INTO brimful SELECT generate_series(1, 5000);
SELECT ctid, a FROM brimful WHERE ctid >= '(1073741820,0)';
DROP TABLE brimful;
RESET avq.debug_first_page;
