-- Twins of awkward values for the random queries: `t` is plain, and `p` is partitioned.
CREATE COLLATION regress_icu (provider = icu, locale = 'de');
CREATE COLLATION regress_blind (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
CREATE DOMAIN amount AS numeric(10,2);

-- Each part becomes a block. Odd parts have NULLs, and every third has outliers, so codings differ.
CREATE TABLE source AS
SELECT n AS id, part,
  CASE WHEN gap THEN NULL ELSE upto(20) - 5 END::int2 AS small,
  CASE WHEN odd THEN any_of(2147483647, -2147483648) ELSE n / 7 * 3 END AS sorted,
  CASE WHEN odd THEN 9223372036854775807 ELSE upto(1000000) * 100003::int8 - upto(9) END AS big,
  CASE WHEN gap THEN NULL WHEN odd THEN 'NaN' ELSE upto(5000) / 100.0 END::amount AS money,
  CASE WHEN odd THEN any_of('Infinity', '-Infinity', 1e40, 1e-25) ELSE round(upto(40) / 4.0, upto(4)) END AS mixed,
  CASE WHEN gap THEN NULL WHEN odd THEN any_of('NaN'::float8, '-0', 'Infinity', '-Infinity')
       ELSE (upto(200) - 100) / 4.0 END AS real8,
  CASE WHEN odd THEN '-0' ELSE upto(16) / 2.0 END::float4 AS real4,
  CASE WHEN gap THEN NULL ELSE any_of('a', 'A', 'ä', 'b', 'ab', '', 'a ', 'Z', 'z%') END AS word,
  any_of('a', 'A', 'ä', 'b', 'B', 'ß', 'ss') COLLATE regress_blind AS blind,
  (any_of('Äpfel', 'Apfel', 'Zoo', 'apfel') || upto(30)) COLLATE regress_icu AS german,
  any_of('x', 'xy', 'y', NULL)::char(4) AS padded,
  CASE WHEN gap THEN NULL WHEN odd AND part = 3 THEN repeat('ab', 3000)
       ELSE md5(n::text) || any_of('', ' a b', '_é') END::varchar AS note,
  CASE WHEN odd THEN 'infinity' ELSE date '2021-03-01' + upto(60) END AS day,
  date '2021-03-01' + upto(70) AS due,
  CASE WHEN gap THEN NULL WHEN odd THEN '-infinity' ELSE timestamp '2021-03-01' + n * interval '7 min' END AS moment,
  timestamptz '2021-03-13 00:00+00' + random() * interval '3 days' AS instant,
  any_of(interval '1 day', '24 hours', '1 hour', NULL) AS span,
  any_of(true, false, NULL) AS flag,
  CASE WHEN gap THEN NULL WHEN odd THEN any_of('[1, {"n": 2}]'::jsonb, '"n"', 'null', '{"n": null, "inner": 7}')
       ELSE jsonb_build_object('n', upto(50), 'tag', any_of('x', 'Y', 'é', NULL),
                               'inner', jsonb_build_object('price', upto(900) / 4 * 0.25, 'list', ARRAY[upto(3), n % 5])) END AS doc,
  md5(upto(2000)::text)::uuid AS token
FROM (SELECT n, n / 2500 AS part, n / 2500 % 2 = 1 AND random() < 0.1 AS gap,
             n / 2500 % 3 = 0 AND random() < 0.005 AS odd
      FROM generate_series(0, 14999) n) rows;
CALL on_both('CREATE TABLE t (LIKE source)');
CALL on_both($$CREATE TABLE p (LIKE source) PARTITION BY RANGE (id);
  CREATE TABLE p1 PARTITION OF p FOR VALUES FROM (0) TO (5000);
  CREATE TABLE p2 PARTITION OF p FOR VALUES FROM (5000) TO (6000) USING heap;
  CREATE TABLE p3 PARTITION OF p DEFAULT; INSERT INTO p TABLE source$$);
DO $$BEGIN
  FOR part IN 0..5 LOOP CALL on_both('INSERT INTO t SELECT * FROM source WHERE part = ' || part); END LOOP;
END$$;
CALL on_both('DELETE FROM t WHERE id % 1700 = 0; UPDATE t SET small = 99 WHERE id % 2300 = 1; ANALYZE t, p');
DO $$BEGIN ASSERT (SELECT packed_rows > 13000 AND loose_pages > 5 FROM avq_stats('avq.t')); END$$;
