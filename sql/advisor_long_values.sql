-- The advisor sizes long values as blocks will hold them, and as a fresh heap would.
\pset format unaligned
\pset tuples_only on
SET jit = off;
CREATE SCHEMA long;
SET search_path = long;

CREATE FUNCTION noise(seed int, parts int) RETURNS text LANGUAGE sql IMMUTABLE
  RETURN (SELECT string_agg(encode(sha512(int8send(seed * 10000::int8 + part)), 'hex'), '') FROM generate_series(1, parts) part);
CREATE FUNCTION is_close(estimate float8, actual float8) RETURNS boolean LANGUAGE sql
  RETURN greatest(estimate / actual, actual / estimate) <= 1.1;
-- Converts the table.
CREATE FUNCTION judge(rel regclass) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  as_heap bigint := pg_table_size(rel);
  before record := public.avq_estimate(rel, 1);
  after record;
BEGIN
  EXECUTE format('ALTER TABLE %s SET ACCESS METHOD avq', rel);
  after := public.avq_estimate(rel, 1);
  IF is_close(before.estimated_bytes, after.current_bytes) AND is_close(after.estimated_bytes, after.current_bytes) AND
     is_close(before.repacked_bytes, as_heap) AND is_close(after.repacked_bytes, as_heap) THEN
    RETURN 'close';
  END IF;
  RETURN format('before %s, after %s', before, after);
END $$;

CREATE TABLE documents AS
WITH model AS (SELECT jsonb_object_agg('probe_' || k, jsonb_build_object('name', md5(k::text), 'v', k)) AS doc FROM generate_series(1, 60) k)
SELECT n AS id, jsonb_set(doc, ARRAY['probe_' || 1 + n % 60, 'v'], to_jsonb(n)) AS doc FROM model, generate_series(1, 1500) n;
CREATE TABLE compressed AS SELECT n, repeat(noise(n, 4), 8) AS body FROM generate_series(1, 2500) n;
CREATE TABLE mixed AS SELECT n, noise(n, CASE WHEN n % 50 = 0 THEN 600 ELSE 30 END) AS body FROM generate_series(1, 600) n;
CREATE TABLE huge AS SELECT n, noise(n, 600) AS body FROM generate_series(1, 30) n;
CREATE UNLOGGED TABLE sampled AS SELECT n, noise(n, 4) || common AS body FROM generate_series(1, 6000) n, noise(0, 80) common;
-- From 16 on, a load leaves empty pages at a heap's end.
VACUUM compressed;

SELECT relation, statement IS NOT NULL, CASE WHEN statement IS NULL THEN reason END
FROM public.avq_advise('long', seed => 1) ORDER BY relation::text;
SELECT rel, toast_bytes = 0, toast_bytes > 0.9 * estimated_bytes
FROM unnest('{documents, mixed, huge}'::regclass[]) rel, public.avq_estimate_columns(rel, 1) WHERE attname IN ('doc', 'body');
SELECT sampled_rows <> 6000 FROM public.avq_estimate('sampled', 1);
SELECT public.avq_sample_cf('compressed', 1) * pg_table_size('compressed') AS by_sample_cf \gset
SELECT rel, judge(rel) FROM unnest('{documents, compressed, mixed, huge, sampled}'::regclass[]) rel;
SELECT is_close(:by_sample_cf, pg_relation_size('compressed'));

SET client_min_messages = warning;
DROP SCHEMA long CASCADE;
