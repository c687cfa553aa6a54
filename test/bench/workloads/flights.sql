-- Real data: 3,000,000 US flights of 2001, in time order.
-- Rows: flights.csv, from the US Bureau of Transportation Statistics, as flights-3m.parquet in the
-- npm package vega-datasets 3.3.1. Write its five columns as CSV without a header.
CREATE TABLE flights (departed timestamp, delay int, distance int, origin text, destination text);

-- count
SELECT count(*) FROM flights WHERE delay > 60;
-- sum
SELECT sum(distance), avg(delay) FROM flights;
-- equal
SELECT count(*), max(delay) FROM flights WHERE origin = 'SFO' AND destination = 'LAX';
-- week
SELECT count(*), avg(delay) FROM flights WHERE departed >= '2001-03-01' AND departed < '2001-03-08';
-- group
SELECT origin, count(*), avg(delay) FROM flights GROUP BY origin;
-- routes
SELECT origin, destination, count(*) FROM flights GROUP BY origin, destination;
-- daily
SELECT date_trunc('day', departed), avg(delay) FROM flights GROUP BY 1;
-- distinct
SELECT count(DISTINCT destination) FROM flights;
-- top
SELECT * FROM flights ORDER BY delay DESC, departed, origin, destination LIMIT 10;
