-- The grammar of aggregates, windows and queries. Each query has only one right answer.
CREATE FUNCTION add_or_count(total int8, value int) RETURNS int8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN coalesce(total, 0) + coalesce(value, 1000000);
CREATE FUNCTION tally(counts int[], value int) RETURNS int[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
  AS 'BEGIN counts[abs(value) % 3 + 1] := counts[abs(value) % 3 + 1] + 1; RETURN counts; END';
CREATE FUNCTION larger(one anyelement, other anyelement) RETURNS anyelement LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
  AS 'SELECT greatest(one, other)';
CREATE AGGREGATE strict_xor (int) (sfunc = int4xor, stype = int, parallel = safe);
CREATE AGGREGATE lax_sum (int) (sfunc = add_or_count, stype = int8, parallel = safe);
CREATE AGGREGATE array_tally (int) (sfunc = tally, stype = int[], initcond = '{0,0,0}', parallel = safe);
CREATE AGGREGATE internal_sum (numeric) (sfunc = numeric_avg_accum, stype = internal, finalfunc = numeric_sum, parallel = safe);
CREATE AGGREGATE any_max (anyelement) (sfunc = larger, stype = anyelement, parallel = safe);
CREATE AGGREGATE any_list (anynonarray) (sfunc = array_agg_transfn, stype = internal, finalfunc = array_agg_finalfn, finalfunc_extra);

CALL define('nothing', '');
CALL define('filter', 'FILTER (WHERE <bool>) | <nothing> | <nothing> | <nothing>');
CALL define('direction', 'ASC | DESC | NULLS FIRST | DESC NULLS LAST');
CALL define('fraction', '0 | 0.25 | 0.5 | 0.9 | 1 | $1 / 5.0');
CALL define('summable', '<int> | <bigint> | <numeric> | <exact_float>');
CALL define('sum', 'sum | avg');
CALL define('min', 'min | max');
CALL define('spread', 'var_pop | var_samp | stddev_pop | stddev_samp');
CALL define('regression', 'corr | covar_pop | covar_samp | regr_slope | regr_intercept | regr_r2 | regr_avgx | regr_sxx | regr_count');
CALL define('fold', 'bit_and | bit_or | bit_xor');

CALL define('total', $$
  count(*) <filter> | count(<key>) <filter> | <sum>(<summable>) <filter> | <sum>(<summable>) <filter> | <fold>(<int>) <filter>
  canonical(<min>(<scalar>) <filter>) | canonical(<min>(<scalar>) <filter>) | bool_and(<bool>) <filter> | bool_or(<bool>)
$$);
CALL define('distinct_total', $$
  count(DISTINCT <key>) <filter> | count(DISTINCT <key>) | count(DISTINCT (<int>, <text>)) | <sum>(DISTINCT <int>) <filter>
  canonical(sum(DISTINCT <numeric>)) | canonical(<sum>(DISTINCT <exact_float>)) | count(DISTINCT blind) <filter>
$$);
-- Moments of floats round with the order of the rows. Adding pi keeps them from ties and from zero.
CALL define('statistic', $$
  <spread>(<int>) <filter> | <spread>(<bigint>) | <spread>(money) <filter> | <spread>(<numeric>)
  (<spread>(<exact_float>) <filter> + pi())::real | (<regression>(<exact_float>, <exact_float>) <filter> + pi())::real
  canonical(percentile_disc(<fraction>) WITHIN GROUP (ORDER BY <scalar> <direction>) <filter>)
  canonical(percentile_cont(<fraction>) WITHIN GROUP (ORDER BY <float> <direction>) <filter>)
  canonical(mode() WITHIN GROUP (ORDER BY <key> <direction>) <filter>)
$$);
CALL define('other_aggregate', $$
  md5(string_agg(<text>, ',' ORDER BY <key> <direction>, id) <filter>) | md5((array_agg(<scalar> ORDER BY id DESC) <filter>)::text)
  md5(string_agg(DISTINCT <text>, '') <filter>) | md5(jsonb_agg(<jsonb> ORDER BY id)::text) | canonical(sum(<interval>) <filter>)
  percentile_disc(ARRAY[0.1, 0.7]) WITHIN GROUP (ORDER BY <int>) | rank(3) WITHIN GROUP (ORDER BY <int> <direction>) <filter>
  strict_xor(<int>) <filter> | lax_sum(<int>) <filter> | lax_sum(DISTINCT <int>) <filter> | array_tally(<int>) <filter>
  internal_sum(<numeric>) <filter> | canonical(any_max(<scalar>) <filter>) | md5(any_list(<scalar> ORDER BY id)::text)
$$);
CALL define('aggregate', '<total> | <total> | <total> | <distinct_total> | <statistic> | <other_aggregate>');
CALL define('aggregates', '<total>, <total> | <total>, <distinct_total> | <aggregate> | <aggregate>, <aggregate>, <aggregate>');
CALL define('having', 'HAVING count(*) > $1 | HAVING <total> IS NOT NULL | HAVING sum(<int>) % 2 = 0 OR <min>(<text>) > ''b'' | <nothing>');

-- Conditions on id prune partitions.
CALL define('range', 'id >= $1 * 2500 | id < $1 * 1500 + 900 | id BETWEEN $1 * 1100 AND $1 * 1100 + 4000 | part IN ($1, 3) | id % 4 = $1 % 4 | id < 5500');
CALL define('table', $$
  <relation> | <relation> | <relation> | <relation> | <relation>
  (SELECT * FROM t WHERE part < 3 UNION ALL SELECT * FROM <relation> WHERE part >= 3 AND <bool>) united
  (SELECT * FROM <relation> WHERE <bool> OFFSET 0) fenced
$$);
CALL define('relation', 't | p');
CALL define('rows', '<table> WHERE <range> | <table> WHERE <range> AND <bool>');

CALL define('grouping', $$
  SELECT <aggregates> FROM <rows>
  SELECT canonical(<key a>), <aggregates> FROM <rows> GROUP BY <key a> <having>
  SELECT canonical(<key a>), <aggregates> FROM <rows> GROUP BY <key a>
  SELECT canonical(<key a>), canonical(<key b>), <aggregates> FROM <rows> GROUP BY <key a>, <key b> <having>
  SELECT id, <aggregates> FROM p WHERE id BETWEEN $1 * 2500 AND $1 * 2500 + 2400 GROUP BY id <having>
  SELECT <aggregates> FROM <rows> GROUP BY <key>, blind, <key>
  SELECT id, <scalar>, <scalar>, <bool>, <jsonb> FROM <rows> GROUP BY 1, 2, 3, 4, 5
  SELECT n, count(*), <sum>(total) FROM (SELECT count(*) AS n, sum(<numeric>) AS total FROM <rows> GROUP BY <key>) groups GROUP BY n
  SELECT canonical(a), canonical(b) FROM (SELECT DISTINCT <key> AS a, <key> AS b FROM <rows>) pairs
  SELECT count(*) FROM (SELECT <key>, count(*) FROM <rows> GROUP BY 1 LIMIT 5 + $1) few
  SELECT <int>, count(*) FROM <rows> GROUP BY 1 UNION ALL SELECT <int>, count(DISTINCT <key>) FROM <rows> GROUP BY 1
  SELECT * FROM (SELECT <int> AS k, <total> FROM <rows> GROUP BY 1) one JOIN (SELECT DISTINCT <int> AS k FROM <rows>) other USING (k)
$$);
-- Two keys that are never the same, and have few values.
CALL define('first_key', $$part | small % 4 | word | lower(word) | mixed | doc ->> 'tag' | id / 9$$);
CALL define('second_key', $$flag | due | date_trunc('day', moment) | real4 | padded | german | token | span$$);
CALL define('sets', $$
  SELECT canonical(<first_key a>), canonical(<second_key b>), GROUPING(<first_key a>, <second_key b>), <aggregates> \
    FROM <rows> GROUP BY <roll> (<first_key a>, <second_key b>) <having>
  SELECT canonical(<first_key a>), GROUPING(<second_key b>), <aggregates> \
    FROM <rows> GROUP BY GROUPING SETS ((<first_key a>), (), (<second_key b>), (<first_key a>))
  SELECT canonical(a), canonical(b), <aggregates> FROM (SELECT <first_key> AS a, <second_key> AS b, * FROM <rows>) named \
    GROUP BY a, ROLLUP (b) HAVING GROUPING(b) = 1 OR count(*) > $1
$$);
CALL define('roll', 'ROLLUP | CUBE');

CALL define('order', '<key> <direction>, id | <key> <direction>, <key> <direction>, id DESC | blind <direction>, id');
CALL define('limit', 'LIMIT 10 | LIMIT $1 * 40 OFFSET 3 | LIMIT 1500 OFFSET $1 * 100 | OFFSET 20 | LIMIT ALL');
CALL define('sorting', $$
  SELECT id, <scalar> AS a, <column> AS b FROM <rows> ORDER BY <order> <limit>
  SELECT id, note, doc FROM <rows> ORDER BY <order> <limit>
  SELECT canonical(<key a>), count(*), <aggregate> FROM <rows> GROUP BY <key a> ORDER BY 2 <direction>, <key a> <limit>
  SELECT DISTINCT <int>, <text> FROM <rows> ORDER BY 2 <direction>, 1 <limit>
  SELECT DISTINCT ON (<key a>) id, <scalar> AS a FROM <rows> ORDER BY <key a> <direction>, <order> <limit>
  SELECT DISTINCT ON (<first_key a>, <second_key b>) id, note FROM <rows> ORDER BY <first_key a>, <second_key b> <direction>, <order>
$$);

-- What depends on the order among peers gets a window that has none.
CALL define('partition', 'PARTITION BY <key> | PARTITION BY <column> | PARTITION BY <first_key>, <second_key> | <nothing>');
CALL define('frame', $$
  ROWS UNBOUNDED PRECEDING | ROWS 3 PRECEDING | ROWS BETWEEN 2 PRECEDING AND 2 FOLLOWING | ROWS BETWEEN 1 FOLLOWING AND 9 FOLLOWING
  ROWS BETWEEN 7 PRECEDING AND 2 PRECEDING | RANGE UNBOUNDED PRECEDING | ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
  ROWS $1 PRECEDING | ROWS 4 PRECEDING EXCLUDE CURRENT ROW
$$);
CALL define('over_peers', $$
  rank() OVER w | dense_rank() OVER w | percent_rank() OVER w | cume_dist() OVER w | count(*) <filter> OVER w | count(<key>) OVER w
  <sum>(<summable>) <filter> OVER w | <sum>(<summable>) OVER w | canonical(<min>(<scalar>) <filter> OVER w) | bool_or(<bool>) OVER w
$$);
CALL define('over_rows', $$
  <over_peers> | <over_peers> | <over_peers> | row_number() OVER w + <int> | ntile(7) OVER w + <int> | lag(<key>) OVER w
  lead(<scalar>, 3) OVER w | lag(<int>, 1100, <int>) OVER w | first_value(<key>) OVER w | last_value(<key>) OVER w | nth_value(<scalar>, 2) OVER w
$$);
CALL define('windows', $$
  SELECT id, <over_rows>, <over_rows> FROM <rows> WINDOW w AS (<partition> ORDER BY <order> <frame>)
  SELECT id, <over_rows>, rank() OVER (<partition> ORDER BY <key>) FROM <rows> WINDOW w AS (<partition> ORDER BY <order>)
  SELECT id, <over_peers>, <over_peers> FROM <rows> WINDOW w AS (<partition> ORDER BY <key> <direction>)
  SELECT id, <over_peers> FROM <rows> WINDOW w AS (<partition>)
  SELECT id, note, doc, count(*) OVER w, <over_peers> FROM <table> WHERE <range> WINDOW w AS ()
  SELECT id, <over_peers> FROM <rows> WINDOW w AS (<partition> ORDER BY id / 3 <direction> RANGE BETWEEN 5 PRECEDING AND 2 FOLLOWING)
  SELECT id, <over_peers> FROM <rows> WINDOW w AS (<partition> ORDER BY instant <direction> RANGE '10 minutes' PRECEDING)
  SELECT * FROM (SELECT id, row_number() OVER (<partition> ORDER BY <order>) AS place FROM <rows>) ranked WHERE place <= $1 + 1
  SELECT part, sum(count(*)) OVER (PARTITION BY part ORDER BY <key a>), <total> FROM <rows> GROUP BY part, <key a>
$$);
