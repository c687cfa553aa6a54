# An avq_btree meets crashes in the middle of splits and merges, and damage to its pages.
use strict;
use warnings;

use Test::More;
use Twins
  qw(start_server sql error_of on_both crashes_at crash_and_restart wait_until overwrite_bytes);

# With checksums, the server would notice the damage before the index does.
my $node = start_server('main', checksums => 0, settings => ['restart_after_crash = on']);

sub insert_keys {
    my ($first, $last) = @_;
    return
      "INSERT INTO t SELECT n, (SELECT string_agg(md5(n || '/' || part), '') FROM generate_series(1, 15) part)
            FROM generate_series($first, $last) n";
}

sub create_twins {
    sql($node,
        on_both('DROP TABLE IF EXISTS t; CREATE TABLE t (id int, key text);' . insert_keys(1, 60))
          . 'CREATE INDEX ON heap.t (key); CREATE INDEX t_key ON avq.t USING avq_btree (key)');
    return;
}

sub index_agrees {
    my ($name) = @_;
    is(
        error_of(
            $node, "SELECT compare_by('Index Scan', 'SELECT * FROM t WHERE key > ''0''');
                        DO \$\$ BEGIN ASSERT problems('avq.t') = 0; END \$\$"
        ),
        '',
        $name
    );
    return;
}

for my $gap (
    qw(index-page-taken index-leaf-split index-root-grown index-inner-split index-page-taken:40))
{
    create_twins();
    ok(crashes_at($node, $gap, 'SET search_path = avq;' . insert_keys(61, 1000)), "$gap: crashes");
    index_agrees("$gap: recovers");
    sql($node, on_both(insert_keys(61, 600) . '; DELETE FROM t WHERE id % 9 > 0; VACUUM t'));
    index_agrees("$gap: goes on working");

    my $size = sql($node, "SELECT pg_relation_size('avq.t_key')");
    sql($node, on_both(insert_keys(2000, 2200)));
    is(sql($node, "SELECT pg_relation_size('avq.t_key')"), $size, "$gap: reuses its pages");
}

for my $gap (qw(index-pages-merged index-pages-merged:30)) {
    create_twins();
    sql($node, on_both(insert_keys(61, 600) . '; DELETE FROM t WHERE id % 9 > 0'));
    ok(crashes_at($node, $gap, 'VACUUM avq.t'), "$gap: crashes");
    index_agrees("$gap: recovers");
    sql($node, on_both(insert_keys(2000, 2200) . '; VACUUM t'));
    index_agrees("$gap: goes on working");
}

sql(
    $node, 'CREATE UNLOGGED TABLE fleeting AS SELECT generate_series(1, 5000) AS id;
            CREATE UNIQUE INDEX fleeting_id ON fleeting USING avq_btree (id)'
);
crash_and_restart($node);
is(
    sql(
        $node,
        "INSERT INTO fleeting VALUES (1); SET enable_seqscan = off; SELECT id FROM fleeting WHERE id < 9;
               SELECT count(*) FROM avq_check('fleeting_id')"
    ),
    "1\n0",
    'an unlogged index starts again empty'
);

my $upsert = 'INSERT INTO fleeting VALUES (1), (2) ON CONFLICT DO NOTHING RETURNING id';
if ($node->pg_version->major >= 18) {
    is(sql($node, $upsert), 2, "ON CONFLICT works in a connection's first statement");
}
else {
    like(
        error_of($node, $upsert),
        qr/0A000: ON CONFLICT needs .* to be a B-tree/,
        "ON CONFLICT is refused in a connection's first statement"
    );
}

sql(
    $node, 'CREATE TABLE numbers AS SELECT hashint4(n) AS n FROM generate_series(1, 20000) n;
            CREATE INDEX numbers_n ON numbers USING avq_btree (n)'
);
my $read_all =
  'SET enable_sort = off; SELECT count(*) FROM (SELECT n FROM numbers ORDER BY n) rows';
my @damages = (
    ['the root',               0, 8150, 'junk'],
    ["a leaf's line pointers", 2, 28,   'junk'],
    ["a run's body",           2, 8000, 'x'],
    ["a leaf's trailer",       3, 8182, "\x7f"],
    ['a leaf of zeros',        3, 0,    "\0" x 8192],
);

for my $damage (@damages) {
    my ($name, $page, $offset, $bytes) = @$damage;
    my $path = $node->data_dir . '/' . sql($node, "SELECT pg_relation_filepath('numbers_n')");

    $node->stop;
    overwrite_bytes($path, $page * 8192 + $offset, $bytes);
    $node->start;

    like(
        error_of($node, $read_all),
        qr/XX001: page $page of index "numbers_n" is damaged/,
        "$name: a scan says so"
    );
    is(sql($node, "SELECT count(*) FROM avq_check('numbers_n')"), 1, "$name: so does avq_check");
    is(sql($node, "REINDEX INDEX numbers_n; $read_all"), 20_000,     "$name: REINDEX repairs it");
}

# A cursor has copied the entries of dead rows, so VACUUM must wait before it marks them visible.
sql(
    $node,
    'CREATE TABLE few WITH (fillfactor = 10) AS SELECT generate_series(1, 100) AS id; CREATE INDEX ON few USING avq_btree (id);
            DELETE FROM few WHERE id BETWEEN 30 AND 99'
);
my $reader  = $node->background_psql('postgres');
my $cleaner = $node->background_psql('postgres');
$reader->query_safe(
    'SET enable_sort = off; BEGIN; DECLARE rows CURSOR FOR SELECT id FROM few ORDER BY id; FETCH 1 FROM rows'
);
$cleaner->query_until(qr/started/, "\\echo started\nVACUUM few;\n");
wait_until($node, "SELECT count(*) = 1 FROM pg_stat_activity WHERE wait_event = 'BufferPin'");
is($reader->query_safe('MOVE 28 IN rows; FETCH ALL FROM rows; COMMIT'),
    100, 'an index-only scan gives no dead rows');
$_->quit for $reader, $cleaner;

# A function that changes its mind stands for a collation that a library upgrade has changed.
sql($node, <<~'SQL');
    CREATE FUNCTION fickle(a int, b int) RETURNS int LANGUAGE sql IMMUTABLE RETURN btint4cmp(a, b);
    CREATE OPERATOR CLASS fickle_ops FOR TYPE int USING avq_btree AS OPERATOR 1 <, FUNCTION 1 fickle(int, int);
    CREATE INDEX numbers_fickle ON numbers USING avq_btree (n fickle_ops) WHERE n % 50 = 0;
    CREATE OR REPLACE FUNCTION fickle(a int, b int) RETURNS int LANGUAGE sql IMMUTABLE RETURN btint4cmp(b, a);
    SQL
is(
    sql($node, "SELECT problem FROM avq_check('numbers_fickle')"),
    'its entries are out of order',
    'avq_check notices a changed order'
);
is(sql($node, "SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'fickle_ops'"),
    'f', 'an incomplete class is not valid');

done_testing();
