\set low random(0, 1) * random(1, 7000)
\set way random(1, 11)
\if :way <= 2
SELECT compare_by('Index Scan', 'SELECT * FROM keyed WHERE name >= name_of(:low) ORDER BY name LIMIT 300');
\elif :way <= 4
SELECT compare_by('Index Only Scan', 'SELECT name FROM keyed WHERE name < name_of(:low) ORDER BY name DESC LIMIT 300');
\elif :way <= 6
SELECT compare_by('Index Only Scan', 'SELECT id FROM keyed WHERE id >= :low');
\elif :way <= 8
SELECT compare_by('Index Scan', 'SELECT * FROM keyed WHERE kind IN (1, 5) AND id > :low ORDER BY kind DESC, id LIMIT 200');
\elif :way <= 10
SELECT compare_by('Bitmap Heap Scan', 'SELECT * FROM keyed WHERE kind = :low % 7');
\else
DO $$ BEGIN ASSERT problems('avq.keyed') = 0, 'avq_check found fault'; END $$;
\endif
