# needs: 16, server 15
# pg_upgrade carries tables and indexes from PostgreSQL 15 to this server, by copying and by linking.
use strict;
use warnings;

use Test::More;
use Twins qw(new_server start_server sql error_of on_both twins_agree upgrade_succeeds);

my @TABLES = qw(packed loose mixed unfrozen);
my $ROWS   = <<'SQL';
SELECT n AS id, n % 40 AS kind, 'gone ' || n AS old, md5(n::text) AS label, n::int2 AS small,
  CASE WHEN n % 1000 = 9 THEN (SELECT string_agg(md5(n || '/' || part), '')
                               FROM generate_series(1, 500 + n % 2000 * 2) part) END AS toasted
FROM generate_series(1, 6000) n
SQL

sub create_tables {
    my ($node) = @_;

    sql($node, 'SET avq.debug_first_page = 2700;' . on_both(<<~"SQL"));
        CREATE TABLE packed AS $ROWS;
        ALTER TABLE packed DROP old, DROP small, ADD added int DEFAULT 7;
        CREATE TABLE mixed AS $ROWS;
        ALTER TABLE mixed ADD PRIMARY KEY (id), DROP old;
        VACUUM packed, mixed;
        CREATE TABLE loose (LIKE mixed INCLUDING ALL);
        INSERT INTO loose TABLE mixed;
        ALTER TABLE loose DROP small;
        CREATE TABLE unfrozen AS $ROWS
        SQL
    for my $table (@TABLES) {
        sql(
            $node, "CREATE UNIQUE INDEX ON heap.$table (label); CREATE INDEX ON heap.$table (kind);
            CREATE UNIQUE INDEX ${table}_label ON avq.$table USING avq_btree (label);
            CREATE INDEX ${table}_kind ON avq.$table USING avq_btree (kind DESC) INCLUDE (id)"
        );
    }
    sql($node, on_both(<<~'SQL'));
        UPDATE mixed SET kind = -1 WHERE id = 9;
        DELETE FROM mixed WHERE id BETWEEN 5990 AND 5995;
        BEGIN; DELETE FROM loose WHERE id < 100; ROLLBACK
        SQL
    return;
}

# Debian's 15 can give columns of any table the option pg_attver, which newer servers reject.
sub forget_column_options {
    my ($node) = @_;

    sql($node,
        "UPDATE pg_attribute SET attoptions = NULL WHERE attoptions::text LIKE '{pg_attver=%}'");
    return;
}

sub layout_of {
    my ($node) = @_;

    return sql(
        $node, "SELECT oid::regclass, amname, bytes, packed_rows, loose_pages, blocks
        FROM (SELECT * FROM methods WHERE amname LIKE 'avq%' OFFSET 0) ours, avq_stats(oid)
        ORDER BY oid::regclass::text"
    );
}

sub rows_of {
    my ($node) = @_;
    return sql($node, join '', map { "SELECT compare('TABLE $_');" } @TABLES);
}

sub indexes_agree {
    my ($node, $table, $name) = @_;

    is(error_of($node, <<~"SQL"), '', $name);
        SELECT compare_by('Index Scan', 'SELECT * FROM $table WHERE label > ''8''');
        SELECT compare_by('Index Only Scan', 'SELECT kind, id FROM $table WHERE kind < 10');
        SELECT compare_by('Bitmap Heap Scan', 'SELECT * FROM $table WHERE kind IN (-1, 9)')
        SQL
    return;
}

sub test_table {
    my ($node, $table, $name) = @_;

    twins_agree($node, $table, "$name: is sound");
    indexes_agree($node, $table, "$name: its indexes find the rows");
    like(
        error_of($node, "INSERT INTO avq.$table (id, label) VALUES (0, md5('77'))"),
        qr/23505: .*"${table}_label"/,
        "$name: an old key is still taken"
    );

    sql($node, on_both(<<~"SQL"));
        UPDATE $table SET kind = -1 WHERE id % 700 = 309;
        DELETE FROM $table WHERE id = 2009;
        INSERT INTO $table (id, kind, label) SELECT -n, 9, 'new ' || n FROM generate_series(1, 500) n;
        VACUUM $table
        SQL
    is(
        sql(
            $node,
            "SELECT packed_rows - (SELECT count(*) FROM heap.$table) FROM avq_stats('avq.$table')"
        ),
        0,
        "$name: thaws and packs"
    );
    twins_agree($node, $table, "$name: and stays sound");
    indexes_agree($node, $table, "$name: as do its indexes");
    return;
}

for my $mode (qw(copy link)) {
    my $checksums = $mode eq 'link';
    my $old       = start_server("old_$mode", checksums => $checksums, major => 15);
    my $new       = new_server("new_$mode", checksums => $checksums);

    create_tables($old);
    forget_column_options($old);
    is(sql($old, <<~'SQL'), "15\nt|f\nf|t\nt|t\nt", "$mode: 15 has packed, loose and toasted rows");
        SELECT current_setting('server_version_num')::int / 10000;
        SELECT packed_rows > 0, loose_pages > 0
        FROM unnest('{avq.packed,avq.loose,avq.mixed}'::regclass[]) rel, avq_stats(rel);
        SELECT pg_relation_size(reltoastrelid) > 0 FROM pg_class WHERE oid = 'avq.packed'::regclass
        SQL

    my ($rows, $layout) = (rows_of($old), layout_of($old));
    my $file = $old->data_dir . '/' . sql($old, "SELECT pg_relation_filepath('avq.packed')");
    $old->stop;
    upgrade_succeeds($old, $new, "$mode: pg_upgrade", $mode eq 'link' ? '--link' : ());
    is((stat $file)[3], $mode eq 'link' ? 2 : 1, "$mode: only a link shares the file");

    $new->start;
    is(layout_of($new), $layout, "$mode: the pages are as they were");
    is(rows_of($new),   $rows,   "$mode: and so are the rows");
    test_table($new, $_, "$mode, $_") for @TABLES;
    $new->stop;
}

done_testing();
