-- The grammar of expressions over the columns of tables.sql. None can fail. $1 is from 0 to 5.
CALL define('comparison', '= | <> | < | <= | > | >=');
CALL define('extreme', 'greatest | least');

CALL define('int', $$
  small::int | part | id | (sorted % 1000) | (id / 9) | (id % 700) | (small + $1) | (doc ->> 'n')::int | (doc #> '{inner,list,1}')::int
  (<int> + <int>) | (<int> - 7) | (<int> % 100 * (<int> % 100)) | (<int> / nullif(<int>, 0)) | (<int> % nullif(<int>, 0))
  (- <int>) | abs(<int>) | (<int> & 12) | gcd(<int>, 12) | <bool>::int | (<bigint> % 1000)::int | nullif(<int>, 3)
  length(<text>) | octet_length(<text>) | strpos(<text>, 'a') | ascii(<text>) | (<finite_date> - due)
  CASE WHEN <bool> THEN <int> WHEN <bool> THEN 1 ELSE <int> END | CASE WHEN <int a> <> 0 THEN 1000 / <int a> END
  CASE <int> % 3 WHEN 0 THEN <int> WHEN 1 THEN 5 END | coalesce(<int>, <int>, 0) | <extreme>(<int>, <int>)
  CASE WHEN abs(<numeric a>) < 1e4 THEN <numeric a>::int END | CASE WHEN abs(<float a>) < 1e4 THEN <float a>::int2 ELSE 0 END
$$);
CALL define('bigint', $$
  big | sorted::int8 | (sorted::int8 * small)
  (<bigint> / 2 - <int>) | (<bigint> % 1000000 * <int>) | <int>::int8 | hashtextextended(<text>, 0) | coalesce(<bigint>, big)
  CASE WHEN <bool> THEN <bigint> ELSE <int> END
$$);
CALL define('numeric', $$
  money::numeric | mixed | (money * (1 - small)) | (doc -> 'inner' ->> 'price')::numeric
  (<numeric> + <numeric>) | (<numeric> - 0.125) | (<numeric> * <numeric>) | (<numeric> * <int>) | (<numeric> / nullif(<int>, 0))
  (- <numeric>) | abs(<numeric>) | round(<numeric>, 1) | trunc(<numeric>) | ceil(<numeric>) | (<numeric> % 7) | sign(<numeric>)
  <bigint>::numeric | <int>::numeric(12,3) | <exact_float>::numeric | nullif(<numeric>, 2.5) | <extreme>(<numeric>, 3.0)
  CASE WHEN <bool> THEN <numeric> ELSE <int> END | coalesce(<numeric>, <numeric>, 0.00)
  extract(<date_field> FROM <date>) | extract(<time_field> FROM <timestamp>) | extract(<time_field> FROM <instant>)
$$);
-- Sums of these do not round, so their order does not matter.
CALL define('exact_float', $$
  real8 | real4::float8 | (real8 * real4)
  (<exact_float> + <exact_float>) | (<exact_float> / 4) | (- <exact_float>) | (<int> % 100)::float8 | floor(<exact_float>)
  CASE WHEN <bool> THEN <exact_float> END | coalesce(<exact_float>, 0.5)
$$);
CALL define('float', $$
  real8 | (real4 / 3::real)::float8
  <exact_float> | (<float> * <float>) | (<float> / nullif(<int>, 0)) | sqrt(abs(<float>)) | atan(<float>) | round(<float>)
  <bigint>::float8 | (money + <int>)::float8 | date_part('<time_field>', <instant>) | <extreme>(<float>, <float>)
$$);

CALL define('pattern', $$'a%' | '%a%b%' | '%é' | '_' | '%' | 'z\%' | '%1_2%' | '%\_%' | '' | 'ä%' | '%PFEL1%' | 'A_'$$);
CALL define('text', $$
  word | german | note::text | padded::text | (doc ->> 'tag') | (doc #>> '{inner,list}')
  (<text> || <text>) | (<text> || '-' || <int>) | lower(<text>) | upper(<text>) | substring(<text>, <int> % 4, 3) | left(<text>, <int> % 5)
  right(<text>, 2) | btrim(<text>, 'a ') | replace(<text>, 'a', 'ää') | split_part(<text>, 'a', 2) | <text>::varchar(3)::text
  md5(<text>) | reverse(<text>) | regexp_replace(<text>, '[0-9]+', '#') | concat(<text>, <bool>) | to_char(<date>, 'IW')
  <int>::text | <numeric>::text | <float>::text | (<jsonb> ->> 0) | jsonb_typeof(<jsonb>) | nullif(<text>, '')
  CASE WHEN <bool> THEN <text> ELSE '' END | CASE <text> WHEN 'a' THEN 'first' WHEN 'b' THEN <text> END
  coalesce(<text>, <text>, 'none') | <extreme>(<text>, <text>)
$$);
CALL define('jsonb', $$
  doc | (doc -> 'inner') | (doc -> 'inner' -> 'list') | (doc -> 'n') | doc['tag']
  (<jsonb> -> 'list') | (<jsonb> -> (<int> % 3)) | (<jsonb> #> '{inner,list,-1}') | to_jsonb(<int>) | coalesce(<jsonb>, '{}')
  jsonb_path_query_first(<jsonb>, '$.**.list[0]') | CASE WHEN <bool> THEN <jsonb> END
$$);

CALL define('date_field', 'year | quarter | month | week | day | dow | doy | epoch');
CALL define('time_field', 'month | day | isodow | hour | minute | second | epoch');
CALL define('unit', 'minute | hour | day | week | month | year');
CALL define('interval', $$span | interval '90 minutes' | interval '1 month -2 days' | (instant - '2021-03-14') | (span * (<int> % 4))$$);
CALL define('finite_date', 'due | instant::date | (<finite_date> + <int> % 400)');
CALL define('date', $$
  day | due | <finite_date> | (<date> - <int> % 50) | <timestamp>::date | <instant>::date | <extreme>(<date>, <date>)
  CASE WHEN <bool> THEN <date> ELSE due END
$$);
CALL define('timestamp', $$
  moment | <date>::timestamp | <instant>::timestamp | (<timestamp> + <interval>) | date_trunc('<unit>', <timestamp>)
  date_bin('15 minutes', <timestamp>, '2021-01-01 00:07') | (<instant> AT TIME ZONE 'Asia/Tokyo') | coalesce(<timestamp>, <date>)
$$);
CALL define('instant', $$
  instant | <timestamp>::timestamptz | (<instant> - <interval>) | date_trunc('<unit>', <instant>) | date_bin('5 hours', <instant>, '2021-01-01')
$$);

CALL define('bool', $$
  flag | (small > 3) | (part <> $1) | (word = 'a') | (money < 30) | (day < due) | (id % 3 = 0) | (doc ? 'tag') | (blind = 'a')
  (<int> <comparison> <int>) | (<bigint> <comparison> <numeric>) | (<numeric> <comparison> 12.5) | (<float> <comparison> <float>)
  (<text> <comparison> <text>) | (<date> <comparison> <timestamp>) | (<instant> <comparison> '2021-03-14 07:00+00')
  (<text> LIKE <pattern>) | (<text> NOT LIKE <pattern>) | (<text> ILIKE <pattern>) | (<text> ~ '^[a-f]') | starts_with(<text>, 'A')
  (<int> IN (1, 2, 3, 500)) | (<text> NOT IN ('a', 'x', '')) | (<int> BETWEEN 2 AND <int>) | (<jsonb> @> '{"tag": "x"}')
  (<key> IS NULL) | (<int> IS DISTINCT FROM <int>) | (<bool> IS NOT TRUE) | (NOT <bool>) | (<bool> AND <bool>) | (<bool> OR <bool>)
$$);

-- What has a minimum, and what can be grouped and sorted. They run from two values to one for each row.
CALL define('scalar', '<int> | <int> | <bigint> | <numeric> | <float> | <text> | <text> | <date> | <timestamp> | <instant>');
CALL define('column', 'id | part | small | sorted | money | mixed | real4 | word | german | padded | note | day | span | token');
CALL define('key', '<column> | <column> | <column> | <scalar> | <scalar> | <scalar> | <bool> | <jsonb> | ARRAY[<int> % 3, part]');

-- Makes equal values look alike, where the choice among them is the plan's.
CREATE FUNCTION canonical(value numeric) RETURNS numeric LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN trim_scale(value);
CREATE FUNCTION canonical(value float8) RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN value + 0;
CREATE FUNCTION canonical(value interval) RETURNS interval LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN justify_hours(value);
SELECT format('CREATE FUNCTION canonical(value %s) RETURNS %1$s LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN value', type)
FROM unnest('{int2, int4, int8, text, bpchar, date, timestamp, timestamptz, bool, jsonb, uuid, int[]}'::text[]) type \gexec
