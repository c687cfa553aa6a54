\set low CASE WHEN random(0, 1) = 0 THEN 0 ELSE random(1, 8000) END
\set way random(1, 12)
\if :way = 1
SELECT compare('TABLE accounts');
\elif :way = 2
SELECT compare('TABLE events');
\elif :way <= 5
SELECT compare_by('Index Scan', 'SELECT * FROM accounts WHERE id BETWEEN :low AND :low + 300');
\elif :way <= 9
SELECT compare_by('Index Only Scan', 'SELECT id FROM accounts WHERE id BETWEEN :low AND :low + 900');
\else
SELECT compare_by('Bitmap Heap Scan', 'SELECT * FROM accounts WHERE branch = :low % 100');
\endif
