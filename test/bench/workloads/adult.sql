-- Real data: 32,560 rows of the 1994 US census.
-- Rows: adult.csv, from the training set (adult.data) of UCI's Adult data set, by Becker and
-- Kohavi, CC BY 4.0: https://archive.ics.uci.edu/dataset/2/adult
-- Remove the space after each comma and the blank last line; leave unknown values ("?") empty.
CREATE TABLE adult (age int, workclass text, fnlwgt int, education text, education_num int,
    marital_status text, occupation text, relationship text, race text, sex text,
    capital_gain int, capital_loss int, hours_per_week int, native_country text, income text);
