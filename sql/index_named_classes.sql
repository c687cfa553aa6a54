-- The option named_classes speaks for one class, and only while that is not the column's own.
-- needs: extension citext
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SET client_min_messages = warning;
CREATE EXTENSION citext;
CREATE TABLE t (email citext, other citext);
CREATE UNIQUE INDEX named ON t USING avq_btree (email text_ops, other text_ops);
ALTER TABLE t ALTER email TYPE text;
SELECT pg_get_indexdef('named'::regclass);
ALTER TABLE t ALTER other TYPE text;
SELECT pg_get_indexdef('named'::regclass);
\set VERBOSITY sqlstate
ALTER TABLE t ALTER email TYPE citext;
\set VERBOSITY terse

-- An entry for another class is no excuse.
CREATE TABLE u (email citext);
CREATE INDEX wrong ON u USING avq_btree (email) WITH (named_classes = '1:bpchar_ops');
CREATE UNIQUE INDEX exact ON u USING avq_btree (email text_ops);
SELECT pg_get_indexdef('exact'::regclass) AS dumped \gset
ALTER INDEX exact SET (named_classes = '1:bpchar_ops');
SELECT count(*) FROM avq_check('exact');
ALTER INDEX exact SET (named_classes = '1');
ALTER INDEX exact SET (named_classes = '1:');
ALTER INDEX exact SET (named_classes = '1:text_ops,1:text_ops');
ALTER INDEX exact SET (named_classes = '"1:text_ops');
DROP INDEX exact;

BEGIN;
ALTER OPERATOR CLASS text_ops USING avq_btree RENAME TO "Odd, ""name""";
CREATE INDEX odd ON u USING avq_btree (email "Odd, ""name""");
SELECT pg_get_indexdef('odd'::regclass), (SELECT count(*) FROM avq_check('odd'));
ROLLBACK;

-- A class that is no type's default can only have been named, so it needs no record.
CREATE INDEX by_pattern ON u USING avq_btree (email text_pattern_ops);

-- Where the type has its class, the dumped definition would get another order.
SELECT avq_add_operator_class('citext');
:dumped;
\echo :SQLSTATE
SELECT replace(:'dumped', '(email)', '(email text_ops)') \gexec
INSERT INTO u VALUES ('Ann'), ('ann');
REINDEX INDEX by_pattern;

-- As in a B-tree, the column has its new type's order.
ALTER TABLE t ALTER email TYPE citext;
INSERT INTO t VALUES ('Ann', ''), ('ann', '');

DROP TABLE t, u;
DROP EXTENSION citext CASCADE;
