\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SET max_parallel_workers_per_gather = 0;
SET jit = off;
SELECT setseed(0.875);
CREATE FUNCTION ratio_error(estimate float8, actual float8) RETURNS float8 LANGUAGE sql
  RETURN greatest(estimate / actual, actual / estimate);

-- SampleCF as published, on one char(k) column.
CREATE TABLE paper AS SELECT repeat('x', 1 + upto(40))::char(40) AS padded, (n % 20)::text::char(30) AS few,
  n::text::char(30) AS many, (n / 2)::text::char(30) AS half FROM generate_series(1, 20000) n;
SELECT ratio_error(avq_sample_cf('paper', 1, '{padded}', 'null_suppression'), (SELECT avg(1 + length(padded)) / 40 FROM paper)) < 1 + 1e-12,
  avq_sample_cf('paper', 1, '{few}', 'dictionary') = (20000 * 1 + 20 * 30) / (20000 * 30.0)::float8,
  avq_sample_cf('paper', 1, '{many}', 'dictionary') = (20000 * 2 + 20000 * 30) / (20000 * 30.0)::float8;

-- Theorem 1: null suppression is unbiased, and deviates by at most 1 / (f sqrt(r)). Since lengths
-- lie between 0 and k, it is even within 1 / (2 sqrt(r)).
SELECT abs(avg(cf) - avq_sample_cf('paper', 1, '{padded}', 'null_suppression')) < 3 * stddev(cf) / sqrt(count(*)),
  stddev(cf) BETWEEN 0.001 AND least(1 / (0.05 * sqrt(1000)), 1 / (2 * sqrt(1000)))
FROM generate_series(1, 100) seed, avq_sample_cf('paper', 0.05, '{padded}', 'null_suppression', seed) cf;

-- Theorem 2: with few distinct values the error is near 1. Theorem 3: with alpha n of them, it is
-- at most max(1 / alpha, f / (1 - e^-f)).
SELECT name, error < bound, error > floor FROM (VALUES ('few', 1.1, 1), ('half', 2, 1.3),
    ('many', 0.25 / (1 - exp(-0.25)), 1.05)) cases (name, bound, floor),
  LATERAL (SELECT avg(ratio_error(avq_sample_cf('paper', 0.25, ARRAY[name], 'dictionary', seed),
                                  avq_sample_cf('paper', 1, ARRAY[name], 'dictionary')))
           FROM generate_series(1, 10) seed) errors (error);

-- With all rows, the avq method gives what converting does, less the map, TOAST's index and rounding.
CREATE TABLE converted AS SELECT n, md5((n % 5000)::text) FROM generate_series(1, 100000) n ORDER BY random();
SELECT avq_sample_cf('converted', 1) AS exact \gset
ALTER TABLE converted SET ACCESS METHOD avq;
SELECT ratio_error(:exact, (bytes - 3.5 * 8192) / heap_bytes) < 1.03 FROM avq_stats('converted');
SELECT avq_sample_cf('paper', seed => 1) = avq_sample_cf('paper', seed => 1), avq_sample_cf('paper', 0.1) <> avq_sample_cf('paper', 0.1);
DROP TABLE paper, converted;

-- Estimates against the sizes that converting gives.
CREATE FUNCTION judge(call text, conversion text, result text, tolerance float8) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  estimates jsonb;
  actual bigint;
BEGIN
  EXECUTE format('SELECT jsonb_agg(estimate) FROM generate_series(1, 5) seed, %s, seed) estimate', call) INTO estimates;
  BEGIN
    EXECUTE conversion;
    actual := pg_table_size(result::regclass);
    RAISE SQLSTATE 'AVQ00';
  EXCEPTION WHEN SQLSTATE 'AVQ00' THEN
  END;
  RETURN (SELECT CASE WHEN max(ratio_error(estimated_bytes, actual)) <= tolerance AND bool_and(actual BETWEEN low_bytes AND high_bytes)
    THEN 'close' ELSE format('%s against %s', actual, estimates) END
    FROM jsonb_to_recordset(estimates) estimate (estimated_bytes bigint, low_bytes bigint, high_bytes bigint));
END $$;
CREATE FUNCTION judge_table(name text) RETURNS text LANGUAGE sql
  RETURN judge(format('avq_estimate(%L', name), format('ALTER TABLE %I SET ACCESS METHOD avq', name), name, 1.1);

CREATE UNLOGGED TABLE halves AS SELECT n AS id, upto(1000) AS kind, 'customer ' || upto(20000) AS customer,
  CASE WHEN n > 300000 THEN upto(1000000000) END AS late, (n / 40)::numeric / 100 AS price FROM generate_series(1, 700000) n;
SELECT judge_table('halves'), sampled_rows < 200000 FROM avq_estimate('halves', 1);
SELECT sum(share) BETWEEN 0.9 AND 1, (array_agg(attname ORDER BY estimated_bytes DESC))[3] FROM avq_estimate_columns('halves', 1);

CREATE FUNCTION judge_key(key text, OUT new text, OUT btree text, OUT btree_size_is_close boolean) LANGUAGE plpgsql AS $$
DECLARE
  creation text := format('CREATE INDEX tried ON halves USING avq_btree (%s)', key);
BEGIN
  new := judge(format('avq_estimate_index(''halves'', ''{%s}''', key), creation, 'tried', 1.15);
  EXECUTE format('CREATE INDEX present ON halves (%s)', key);
  btree := judge('avq_estimate(''present''', creation, 'tried', 1.15);
  btree_size_is_close := ratio_error((avq_estimate_index('halves', string_to_array(key, ','), 1)).btree_bytes, pg_table_size('present')) < 1.15
    AND ratio_error((avq_estimate('present', 1)).repacked_bytes, pg_table_size('present')) < 1.15;
  DROP INDEX present;
END $$;
SELECT key, judged.* FROM unnest('{id, customer, late, "kind,id"}'::text[]) key, judge_key(key) judged;

-- Bloat is not taken for compression, in the table or in an index.
CREATE INDEX present ON halves (id);
DELETE FROM halves WHERE id % 3 = 0;
ALTER TABLE halves DROP COLUMN customer, ADD COLUMN added int8 DEFAULT 7;
SELECT judge_table('halves'), judge('avq_estimate(''present''', 'CREATE INDEX tried ON halves USING avq_btree (id)', 'tried', 1.15);
CREATE TABLE repacked AS TABLE halves;
SELECT ratio_error(repacked_bytes, pg_table_size('repacked')) < 1.05, current_bytes = pg_table_size('halves') FROM avq_estimate('halves', 1);
DROP TABLE repacked;

CREATE TABLE toasted AS SELECT n, (SELECT string_agg(md5(n || '/' || part), '') FROM generate_series(1, 100 + n % 50) part) AS body
FROM generate_series(1, 600) n;
ALTER TABLE toasted ALTER body SET STORAGE EXTERNAL;
CREATE TABLE tiny AS SELECT generate_series(1, 100);
CREATE TABLE empty (a int);
CREATE TABLE no_columns AS SELECT FROM generate_series(1, 5000);
SELECT judge_table('toasted'), judge_table('no_columns');
SELECT attname, toast_bytes > 2000000 FROM avq_estimate_columns('toasted');
SELECT current_bytes, estimated_bytes, sampled_rows FROM avq_estimate('tiny');
SELECT *, avq_sample_cf('empty') FROM avq_estimate('empty');
SELECT btree_bytes, estimated_bytes FROM avq_estimate_index('empty', '{a}');

-- Of many partitions, a few stand for the rest.
CREATE TABLE parted (dropped int, id int, note text) PARTITION BY HASH (id);
ALTER TABLE parted DROP COLUMN dropped;
DO $$BEGIN FOR n IN 0..19 LOOP
  EXECUTE format('CREATE UNLOGGED TABLE part%s PARTITION OF parted FOR VALUES WITH (MODULUS 20, REMAINDER %1$s)', n);
END LOOP; END$$;
INSERT INTO parted SELECT n, md5(n::text) FROM generate_series(1, 100000) n;
SELECT ratio_error(estimated_bytes, (SELECT sum(estimated_bytes) FROM pg_partition_tree('parted'), avq_estimate(relid) WHERE isleaf)) < 1.05,
  sampled_rows < 50000, avq_sample_cf('parted', 0.2, '{note}', seed => 1) BETWEEN 0.2 AND 0.4 FROM avq_estimate('parted', 1);

-- What-if plans are as cheap as the real ones turn out to be, and nothing is run.
VACUUM ANALYZE halves, parted, tiny;
CREATE FUNCTION cost_of(query text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
  plan json;
BEGIN
  EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
  RETURN plan -> 0 -> 'Plan' ->> 'Total Cost';
END $$;
CREATE TABLE foreseen AS SELECT query, what_if.*, cost_of(query) AS heap_cost FROM unnest(ARRAY[
  'SELECT kind, sum(price) FROM halves GROUP BY 1', 'SELECT * FROM halves WHERE id = 5', 'DELETE FROM halves WHERE kind = 1']) query,
  avq_what_if(query, 1) what_if;
SELECT count(*), count(*) FILTER (WHERE avq_pages < current_pages) FROM avq_what_if('SELECT count(note) FROM parted JOIN tiny ON id = generate_series', 1);
SELECT relation, current_pages, current_cost > 0 FROM avq_what_if('SELECT 1');
SELECT pg_relation_size('halves') / 8192 AS heap_pages \gset
ALTER TABLE halves SET ACCESS METHOD avq;
VACUUM ANALYZE halves;
SELECT relation, CASE current_pages WHEN :heap_pages THEN 'all' ELSE current_pages::text END, avq_pages <= greatest(current_pages / 10, 6),
  abs(current_cost - heap_cost) < 0.01, ratio_error(avq_cost, cost_of(query)) < 1.25 FROM foreseen;
DROP TABLE halves, parted, foreseen;

-- Advice, for names that need quoting.
CREATE SCHEMA "an ""odd"" schema";
SET search_path = "an ""odd"" schema", public;
CREATE TABLE "big USING btree (x)" AS SELECT n AS "a;b", n % 10 AS kind FROM generate_series(1, 150000) n;
CREATE INDEX " USING btree (" ON "big USING btree (x)" ("a;b" DESC) INCLUDE (kind) WHERE kind < 9;
COMMENT ON INDEX " USING btree (" IS 'it''s kept';
CREATE UNIQUE INDEX is_unique ON "big USING btree (x)" ("a;b");
CREATE INDEX by_pattern ON "big USING btree (x)" (("a;b"::text) text_pattern_ops);
CREATE MATERIALIZED VIEW summary AS SELECT * FROM "big USING btree (x)" LIMIT 50000;
CREATE TABLE summarized AS TABLE summary;
CREATE INDEX ON summarized USING brin (kind);
CREATE TABLE noise AS SELECT (SELECT string_agg(sha256(int8send(n * 100::int8 + part)), '') FROM generate_series(1, 20) part)
FROM generate_series(1, 2000) n;
CREATE TABLE busy AS SELECT * FROM summary LIMIT 10000;
UPDATE busy SET kind = 1;
UPDATE busy SET kind = 2;
UPDATE busy SET kind = 3;
SELECT pg_stat_force_next_flush();
ALTER TABLE toasted SET SCHEMA "an ""odd"" schema";
\set schema '''"an ""odd"" schema"'''
SELECT relation, regexp_replace(reason, '\d+%', 'a part'), statement FROM avq_advise(:schema, seed => 1);
SELECT sum(pg_table_size(oid)) AS total FROM pg_class WHERE relnamespace = :schema::regnamespace \gset
SELECT shortfall, count(statement), bool_or(reason LIKE '%cannot be met')
FROM unnest('{0, 1000000, 7000000, 100000000}'::int[]) shortfall, avq_advise(:schema, :total - shortfall) GROUP BY 1 ORDER BY 1;
\set ECHO none
SELECT statement FROM avq_advise(:schema) \gexec
\set ECHO all
SELECT count(statement), obj_description('" USING btree ("'::regclass), pg_get_indexdef('" USING btree ("'::regclass) FROM avq_advise(:schema);

-- Privileges and row security.
CREATE ROLE regress_reader;
GRANT USAGE ON SCHEMA "an ""odd"" schema" TO regress_reader;
GRANT SELECT ON noise, busy TO regress_reader;
ALTER TABLE busy ENABLE ROW LEVEL SECURITY;
SET ROLE regress_reader;
SELECT relation, reason FROM avq_advise(:schema) WHERE relation IN ('noise', 'busy', 'toasted') ORDER BY relation::text;
SELECT avq_estimate('toasted');
SELECT avq_estimate('is_unique');
SELECT avq_sample_cf('busy');
SELECT avq_estimate_index('busy', '{kind}');
SELECT avq_what_if('TABLE busy');
SELECT avq_what_if('DELETE FROM noise');
RESET ROLE;

-- Bad arguments.
SELECT avq_sample_cf('noise', 0);
SELECT avq_sample_cf('noise', 'NaN');
SELECT avq_sample_cf('noise', 1.5);
SELECT avq_sample_cf('noise', columns => '{ctid}');
SELECT avq_sample_cf('noise', columns => '{}');
SELECT avq_sample_cf('noise', method => 'zip');
SELECT avq_estimate(NULL);
SELECT avq_estimate('pg_roles');
SELECT avq_estimate_columns('is_unique');
SELECT avq_estimate_index('toasted', '{body}');
SELECT avq_estimate_index('pg_class', '{relfrozenxid}');
CREATE FOREIGN DATA WRAPPER nowhere;
CREATE SERVER nowhere FOREIGN DATA WRAPPER nowhere;
CREATE FOREIGN TABLE remote (a int) SERVER nowhere;
SELECT avq_estimate('remote');
SELECT avq_what_if('DROP TABLE noise');
SELECT avq_what_if('SELECT 1 INTO other');
SELECT avq_what_if('SELECT 1; SELECT 2');

RESET search_path;
SET client_min_messages = warning;
DROP SCHEMA "an ""odd"" schema" CASCADE;
DROP FOREIGN DATA WRAPPER nowhere CASCADE;
DROP TABLE tiny, empty, no_columns;
DROP ROLE regress_reader;
