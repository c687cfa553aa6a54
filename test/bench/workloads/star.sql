-- Generated: a star of 3,000,000 order lines and three dimensions, and a second large table to join them with.
SELECT setseed(0.75);
CREATE TABLE shop (shop_id int, region text);
INSERT INTO shop SELECT n, 'region ' || n % 8 FROM generate_series(1, 200) n;
CREATE TABLE product (product_id int, category text, brand text);
INSERT INTO product SELECT n, 'category ' || n % 25, 'brand ' || n % 400 FROM generate_series(1, 5000) n;
CREATE TABLE calendar (sold date, year int, weekday int);
INSERT INTO calendar SELECT sold, extract(year FROM sold), extract(isodow FROM sold)
FROM (SELECT date '2021-12-31' + n FROM generate_series(1, 1095) n) days (sold);
CREATE TABLE star (line_id int, sold date, shop_id int, product_id int, amount numeric(8,2));
INSERT INTO star SELECT n, date '2022-01-01' + n / 2740, 1 + floor(random() * 200),
    1 + floor(random() * 5000), floor(random() * 20000) / 100 FROM generate_series(1, 3000000) n;
CREATE TABLE parcel (line_id int, carrier text, days int);
INSERT INTO parcel SELECT 1 + floor(random() * 3000000), 'carrier ' || n % 6, 1 + floor(random() * 9)
FROM generate_series(1, 1000000) n;

-- star
SELECT region, category, year, sum(amount), count(*) FROM star JOIN shop USING (shop_id)
    JOIN product USING (product_id) JOIN calendar USING (sold) WHERE weekday < 6 GROUP BY 1, 2, 3;
-- large
SELECT carrier, sum(amount), sum(days) FROM star JOIN parcel USING (line_id) GROUP BY carrier;
