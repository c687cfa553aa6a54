-- needs: up to 17
-- Where the server insists on a B-tree. Each \connect starts a backend that has not loaded the library.
\set SHOW_CONTEXT never
CALL on_both($$
  CREATE TABLE t (a int NOT NULL, b int);
  CREATE UNIQUE INDEX t_a ON t USING avq_btree (a);
  INSERT INTO t VALUES (1, 1)$$);
CREATE TABLE parted (a int) PARTITION BY RANGE (a);
CREATE TABLE low PARTITION OF parted FOR VALUES FROM (0) TO (10);
CREATE TABLE high PARTITION OF parted FOR VALUES FROM (10) TO (20);
CREATE UNIQUE INDEX ON low USING avq_btree (a);

\connect
INSERT INTO heap.t VALUES (1) ON CONFLICT DO NOTHING;
\set VERBOSITY sqlstate
INSERT INTO heap.t VALUES (1) ON CONFLICT DO NOTHING;
INSERT INTO avq.t VALUES (1) ON CONFLICT (a) DO UPDATE SET b = 2;
WITH unread AS (INSERT INTO avq.t VALUES (1) ON CONFLICT DO NOTHING) SELECT 1;
\connect
DO $$BEGIN INSERT INTO heap.t VALUES (1) ON CONFLICT DO NOTHING; END$$;
\connect
INSERT INTO parted VALUES (1) ON CONFLICT DO NOTHING;
INSERT INTO parted VALUES (1) ON CONFLICT DO NOTHING;
INSERT INTO parted VALUES (11) ON CONFLICT DO NOTHING RETURNING tableoid::regclass;

\set VERBOSITY default
\connect
CREATE TABLE child (a int REFERENCES avq.t (a));
ALTER TABLE high ADD FOREIGN KEY (a) REFERENCES heap.t (a);
\echo :SQLSTATE
\set VERBOSITY terse
ALTER TABLE avq.t ADD PRIMARY KEY USING INDEX t_a;
CREATE UNIQUE INDEX ON parted USING avq_btree (a);

-- Other internal errors keep their words.
DO $$BEGIN PERFORM FROM avq.t; RAISE internal_error USING MESSAGE = 'something else'; END$$;
\echo :SQLSTATE

-- What the hints advise works.
MERGE INTO avq.t USING (VALUES (1)) new (a) ON t.a = new.a WHEN MATCHED THEN UPDATE SET b = 2;
DROP INDEX avq.t_a;
CREATE UNIQUE INDEX ON avq.t (a);
CREATE TABLE child (a int REFERENCES avq.t (a));
INSERT INTO avq.t VALUES (1) ON CONFLICT (a) DO UPDATE SET b = t.b + 1 RETURNING b;
DROP TABLE child, parted, heap.t, avq.t;
