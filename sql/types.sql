\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
CREATE TYPE mood AS ENUM ('low', 'even', 'high');
CREATE TYPE pair AS (n int, s text);
CREATE DOMAIN price AS numeric CHECK (VALUE IS NULL OR VALUE <> 12345.678);
CREATE FUNCTION pick(n int, VARIADIC choices anycompatiblearray) RETURNS anycompatible
  LANGUAGE sql IMMUTABLE AS 'SELECT choices[1 + abs(hashint4(n) % cardinality(choices))]';

CALL on_both($$CREATE TABLE t AS SELECT
  n,
  pick(n, true, false, NULL) AS boolean,
  pick(n, 'a'::"char", '\377', '') AS byte,
  pick(n, -32768, 32767, 0, NULL)::int2 AS int2,
  pick(n + 1, -9223372036854775808, 9223372036854775807, n) AS int8,
  pick(n, 4294967295, 0, n)::oid AS oid,
  pick(n, 'NaN'::float4, '-0', 0, 'Infinity', 1e-45, n / 8.0) AS float4,
  pick(n + 2, '-Infinity'::float8, '-0', 5e-324, n * 0.1::float8, n / 100.0) AS float8,
  sum(0.1::float8) OVER (ORDER BY n) AS drifting,
  pick(n, 1.0, 1.00, 'NaN', '-Infinity', 1e100, -1e-30, n / 7.0, NULL) AS numeric,
  (n / 100.0)::numeric(12,2)::price AS domain,
  (n * 1.25)::money AS money,
  pick(n, '', ' ', 'x ', 'żółć', repeat('é', 200), NULL) AS text,
  pick(n, 'a', 'a b', '', 'żółć')::char(12) AS padded,
  pick(n, 'a  ', 'a', ' ')::bpchar AS unpadded,
  md5(n::text)::varchar(40) AS varchar,
  ('name' || n % 3)::name AS name,
  decode(md5(n::text), 'hex') || '\x0000' AS bytea,
  md5(n::text)::uuid AS uuid,
  pick(n, 'infinity', '-infinity', date '2000-01-01' + n) AS date,
  timestamp '2020-01-01' + n * interval '1 minute' AS timestamp,
  pick(n, 'infinity', timestamptz '4000-01-01 00:00+00 BC') AS timestamptz,
  time '00:00' + n * interval '1.5 s' AS time,
  timetz '01:00+05' AS timetz,
  pick(n, interval '1 month', '30 days', '720 hours') AS interval,
  jsonb_build_object('n', n, 'tags', ARRAY['a', n::text]) AS jsonb,
  ('[1,  ' || n || ']')::json AS json,
  ARRAY[[n, NULL], [1, 2]] AS matrix,
  array_fill(n::float8, ARRAY[20]) AS aligned,
  point(n, -n) AS point,
  '10.0.0.0'::inet + n AS inet,
  '08:00:2b:01:02:03'::macaddr AS macaddr,
  n::bit(13) AS bits,
  int4range(n, n + 5) AS range,
  to_tsvector('simple', 'word ' || n) AS tsvector,
  'a & b'::tsquery AS plain_storage,
  format('(%s,1)', n)::tid AS tid,
  pick(n, 'low'::mood, 'high') AS enum,
  (n, 's')::pair AS composite,
  NULL::int AS never
FROM generate_series(1, 3000) n$$);
SELECT same('TABLE t'), stored('avq.t');
SELECT same('SELECT float4send(float4), float8send(float8), pg_column_size(text),
                    pg_column_size(plain_storage) FROM t');
SET avq.debug_force_scalar = on;
SELECT avq_simd(), same('TABLE t');
RESET avq.debug_force_scalar;

-- Through a thaw, and a pack that keeps the order.
CALL on_both('UPDATE t SET never = 1 WHERE n % 10 = 0');
SELECT same('TABLE t');
VACUUM avq.t;
SELECT same('TABLE t'), stored('avq.t');

-- Documents of every shape, some too deep to be flattened.
CALL on_both($$CREATE TABLE documents AS SELECT n, pick(n, to_jsonb(n), 'null', '[]', '{}', to_jsonb(n::text),
    (repeat('[', 60 + n % 9) || n || repeat(']', 60 + n % 9))::jsonb,
    (SELECT jsonb_object_agg('k' || i, pick(n + i, to_jsonb(i / 8.0), 'true', '"é"', '[{"a": 1e30}]'))
     FROM generate_series(1, n % 40) i),
    jsonb_build_object(repeat('k', n % 7), n, 'tags', ARRAY[n::text, NULL], 'seen', n % 3 = 0)) AS document
  FROM generate_series(1, 9000) n;
  CREATE INDEX ON documents (n)$$);
SELECT same('SELECT *, pg_column_size(document) FROM documents'), same('SELECT * FROM documents WHERE n = 4321'),
       stored('avq.documents'), codecs && '{tokens,zstd frames,paths}'
FROM avq_column_stats('avq.documents') WHERE attname = 'document';

-- Values that the server compresses, and values that are to stay out of line.
CALL on_both($$CREATE TABLE toasted (n int, inline text, outside text);
  ALTER TABLE toasted ALTER outside SET STORAGE EXTERNAL;
  INSERT INTO toasted SELECT n, repeat(n::text, 3000), CASE WHEN n % 5 = 0 THEN repeat(md5(n::text), 300) END
  FROM generate_series(1, 600) n$$);
SELECT same('SELECT *, pg_column_size(outside) FROM toasted'), stored('avq.toasted');
CALL on_both($$INSERT INTO toasted SELECT * FROM toasted WHERE n IN (5, 10);
               DELETE FROM toasted WHERE n % 25 = 0; UPDATE toasted SET n = -n WHERE n % 35 = 0$$);
VACUUM avq.toasted;
SELECT same('TABLE toasted'), stored('avq.toasted');
SELECT reltoastrelid::regclass AS toast FROM pg_class WHERE oid = 'avq.toasted'::regclass \gset
SELECT count(DISTINCT chunk_id) = (SELECT count(outside) FROM avq.toasted) FROM :toast;
VACUUM FULL avq.toasted;
SELECT same('TABLE toasted'), stored('avq.toasted');

-- No columns, and as many as there can be.
CALL on_both('CREATE TABLE bare AS SELECT FROM generate_series(1, 5000)');
SELECT same('SELECT ctid FROM bare'), stored('avq.bare');
SELECT same('DELETE FROM bare WHERE ctid = ''(3,3)'' RETURNING ctid');
VACUUM avq.bare;
SELECT same('SELECT ctid FROM bare'), stored('avq.bare');
SELECT 'CREATE TABLE wide AS SELECT ' || string_agg(format('nullif((n * %s) %% 11, 3) AS c%1$s', c), ', ')
       || ' FROM generate_series(1, 300) n' AS wide
FROM generate_series(1, 1600) c \gset
CALL on_both(:'wide');
SELECT same('TABLE wide'), stored('avq.wide'), (SELECT count(*) FROM avq_column_stats('avq.wide'));

-- Rows that cannot be compressed cost no more than in a heap; one that is too big is refused.
CALL on_both($$CREATE TABLE noise (bytes bytea); ALTER TABLE noise ALTER bytes SET STORAGE PLAIN;
  INSERT INTO noise SELECT (SELECT string_agg(sha256(int8send(n * 1000 + i)), '')
                            FROM generate_series(1, 254) i) FROM generate_series(1, 300) n$$);
SELECT same('TABLE noise'), stored('avq.noise'),
       pg_relation_size('avq.noise') <= 1.02 * pg_relation_size('heap.noise');
INSERT INTO avq.noise SELECT repeat('x', 9000)::bytea FROM generate_series(1, 2);

CALL on_both('DROP TABLE t, documents, toasted, bare, wide, noise');
