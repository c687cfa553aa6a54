# An advised statement keeps all that the B-tree had, whatever the settings and however it is run.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql);

my $node = start_server('main', settings => ['allow_in_place_tablespaces = on']);

sql($node, <<'SQL');
CREATE TABLESPACE cold LOCATION '';
CREATE TABLESPACE other LOCATION '';
CREATE SCHEMA tools;
ALTER EXTENSION avq_am SET SCHEMA tools;
CREATE EXTENSION citext SCHEMA tools;
CREATE FOREIGN DATA WRAPPER nowhere;
CREATE SERVER nowhere FOREIGN DATA WRAPPER nowhere;

CREATE SCHEMA "a $avq$ 'schema\";
SET search_path = "a $avq$ 'schema\";
CREATE COLLATION bytes FROM "C";
CREATE FUNCTION inner_step(int) RETURNS int LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN $1; END';
CREATE FUNCTION outer_step(int) RETURNS int LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS 'BEGIN RETURN inner_step($1); END';
CREATE TABLE t AS
SELECT n AS a, n::varchar AS v, n::text::tools.citext AS email, date '2020-01-01' AS day, 0.5::float8 AS f,
  interval '1 day' AS span, timestamptz '2020-01-01 UTC' AS moment FROM generate_series(1, 50000) n;
CREATE INDEX plain ON t (a DESC NULLS LAST, day NULLS FIRST) INCLUDE (f) NULLS NOT DISTINCT;
CREATE INDEX classes ON t (v COLLATE bytes bpchar_ops, email text_ops) WITH (fillfactor = 70) TABLESPACE cold;
CREATE INDEX "$sql$; :x" ON t (outer_step(a), (v || 'x\''$sql') COLLATE "C")
WHERE day < '2021-02-03' AND f <> 0.30000000000000004 AND span > '-1 day -02:00' AND span > '-1 year +3 days'
  AND moment < '2021-02-03 04:05 Asia/Kolkata' AND v <> ALL ('{NULL,"NULL"}'::text[]) IS NOT FALSE AND a * '1'::money <> '-1'::money;
ALTER INDEX "$sql$; :x" ALTER 2 SET STATISTICS 7;
ALTER INDEX plain DEPENDS ON EXTENSION amcheck;
COMMENT ON INDEX plain IS E'it''s a \\ and\n$avq_$';
ALTER TABLE t CLUSTER ON classes;
ANALYZE t;

CREATE TABLE p (a int) PARTITION BY RANGE (a);
CREATE TABLE middle PARTITION OF p FOR VALUES FROM (0) TO (60000) PARTITION BY RANGE (a);
CREATE TABLE low PARTITION OF middle FOR VALUES FROM (0) TO (30000);
CREATE TABLE public.high PARTITION OF middle FOR VALUES FROM (30000) TO (60000);
CREATE FOREIGN TABLE remote PARTITION OF p DEFAULT SERVER nowhere;
INSERT INTO p SELECT generate_series(1, 59999);
CREATE INDEX own_name ON low ((a + 1)) WITH (fillfactor = 100) TABLESPACE cold;
CREATE INDEX in_between ON middle ((a + 1)) TABLESPACE other;
CREATE INDEX parent ON p ((a + 1));
ALTER INDEX parent ALTER 1 SET STATISTICS 50;
ALTER INDEX own_name ALTER 1 SET STATISTICS -1;
COMMENT ON INDEX in_between IS 'between';
ALTER TABLE low CLUSTER ON own_name;
SQL

my $indexes = <<'SQL';
SELECT indexrelid::regclass, indrelid::regclass, indisvalid, indisclustered, reltablespace,
  regexp_replace(pg_get_indexdef(indexrelid), 'avq_| text_ops|tools\.(?=bpchar)|, named_classes=''2:text_ops''', '', 'g'),
  ARRAY(SELECT opcname FROM unnest(indclass) id, pg_opclass WHERE oid = id),
  ARRAY(SELECT attstattarget FROM pg_attribute WHERE attrelid = indexrelid ORDER BY attnum),
  ARRAY(SELECT inhparent::regclass FROM pg_inherits WHERE inhrelid = indexrelid),
  ARRAY(SELECT refobjid FROM pg_depend WHERE objid = indexrelid AND deptype = 'x'),
  (SELECT count(*) FROM pg_statistic WHERE starelid = indexrelid), obj_description(indexrelid, 'pg_class')
FROM pg_index JOIN pg_class ON oid = indexrelid WHERE oid >= 16384 AND relname !~ '^pg_toast' ORDER BY relname;
SQL
my $btrees =
  "SELECT count(*) FROM pg_indexes WHERE schemaname !~ '^pg_' AND indexdef ~ 'USING btree';";
my $advice = "SELECT statement FROM tools.avq_advise() WHERE statement ~ 'avq_btree'";
my $settings =
  "SELECT md5(string_agg(setting, ',' ORDER BY name)) FROM pg_settings WHERE name !~ '[.]';";
my $odd = <<'SQL';
SET search_path = ''; SET default_tablespace = other; SET quote_all_identifiers = on;
SET DateStyle = 'SQL, DMY'; SET IntervalStyle = sql_standard; SET TimeZone = 'Asia/Kolkata';
SET extra_float_digits = -5; SET array_nulls = off; SET transform_null_equals = on;
SET standard_conforming_strings = off;
SQL
my $before = sql($node, $indexes);

sub fresh_copy {
    sql($node, 'DROP DATABASE IF EXISTS copy');
    $node->safe_psql('template1', 'CREATE DATABASE copy TEMPLATE postgres');
    return;
}

sub converts {
    my ($name, $start, $script, $end) = @_;

    fresh_copy();
    my ($first, $last) = split /\n/,
      $node->safe_psql('copy', "$start $settings\n$script\n$settings $end");
    is($last, $first, "$name: leaves the settings as they were");
    is($node->safe_psql('copy', $btrees),  0,       "$name: converts every index");
    is($node->safe_psql('copy', $indexes), $before, "$name: and keeps the rest");
    return;
}

my $script = sql($node, "SELECT statement || ';' FROM ($advice) advice");
is(sql($node, "$odd SELECT statement || ';' FROM ($advice) advice"),
    $script, 'the advice does not depend on settings');
converts('a saved script',                    '',            $script,           '');
converts('a saved script under odd settings', $odd,          $script,           '');
converts('gexec in a transaction',            "BEGIN; $odd", "$advice \\gexec", 'COMMIT;');

fresh_copy();
$node->safe_psql('copy', <<'SQL');
CREATE FUNCTION refuse() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''refused''; END';
CREATE EVENT TRIGGER refuse ON ddl_command_end WHEN TAG IN ('CREATE INDEX') EXECUTE FUNCTION refuse();
SQL
my (undef, undef, $errors) = $node->psql('copy', $script, on_error_stop => 0);
is(scalar(() = $errors =~ /ERROR: +refused/g), 4,       'each statement fails half-way');
is($node->safe_psql('copy', $indexes),         $before, 'and loses no index');

is(sql($node, <<'SQL'), <<'REASONS' =~ s/\n\z//r, 'what would be lost or fail is not advised');
SET search_path = "a $avq$ 'schema\", tools;
CREATE VIEW watcher AS SELECT pg_relation_size('plain');
CREATE TABLE holder (whole t);
CREATE INDEX twin ON middle USING avq_btree ((a + 1));
SELECT reason FROM avq_advise() WHERE relation IN ('plain', 't', 'parent') ORDER BY relation::text;
DROP INDEX twin;
ALTER INDEX own_name SET (deduplicate_items = off);
SELECT reason FROM avq_advise() WHERE relation = 'parent'::regclass;
SQL
the table has a foreign partition, and a partition has its own index on the same columns
other objects depend on it
not examined: cannot alter table "t" because column "holder.whole" uses its row type
has an option that only a B-tree takes
REASONS

done_testing();
