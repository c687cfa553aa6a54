# Statements on heap tables give the same output whether or not the library's hooks are installed.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql);

my $node       = start_server('main');
my $statements = <<'SQL';
BEGIN;
CREATE TABLE plain (id int, label text);
INSERT INTO plain SELECT n, md5(n::text) FROM generate_series(1, 5000) n;
COPY plain (id) FROM PROGRAM 'seq 5001 6000';
CREATE INDEX ON plain (id);
SET LOCAL effective_io_concurrency = 7;
SET LOCAL enable_seqscan = off;
SET LOCAL enable_indexscan = off;
UPDATE plain SET label = 'x' WHERE id < 3 RETURNING ctid, current_setting('effective_io_concurrency');
WITH moved AS (DELETE FROM plain WHERE id > 5990 RETURNING *) INSERT INTO plain TABLE moved;
SAVEPOINT failing;
\set ON_ERROR_STOP off
INSERT INTO plain SELECT 1 / (n - 900) FROM generate_series(1, 1000) n;
\set ON_ERROR_STOP on
ROLLBACK TO failing;
RESET ALL;
DECLARE backwards SCROLL CURSOR FOR SELECT ctid, * FROM plain;
FETCH LAST FROM backwards;
FETCH BACKWARD 2 FROM backwards;
EXPLAIN (COSTS OFF) SELECT label, count(*), sum(id) FROM plain WHERE id % 2 = 0 GROUP BY 1;
SELECT count(*), md5(string_agg(ctid || plain::text, '')) FROM plain;
ROLLBACK;
SQL

# From 18 on, planning almost any query loads the library, if the database has the extension.
sql($node, 'CREATE DATABASE bare');

my $is_loaded = "SELECT count(*) FROM pg_settings WHERE name = 'avq.reorder';";
my $without   = $node->safe_psql('bare', "$statements $is_loaded");
my $with = sql($node, "LOAD 'avq_am'; SET avq.debug_pack_eagerly = on; $statements $is_loaded");

is(chop($without) . chop($with), '01', 'only the second connection has the library');
like($without, qr/^6000\|/m, 'the statements ran');
is($with, $without, 'their output is the same');

done_testing();
