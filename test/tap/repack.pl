# needs: extension pg_repack
# pg_repack keeps a table's access method and rows.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql on_both statistic twins_agree);

my $node = start_server('main');

sub create_twins {
    sql($node, on_both(<<~'SQL'));
        DROP TABLE IF EXISTS t;
        CREATE TABLE t AS SELECT n AS id, 'gone ' || n AS old, n % 7 AS kind,
          repeat(md5(n::text), CASE WHEN n % 5000 = 0 THEN 9000 ELSE 1 END) AS note
        FROM generate_series(1, 20000) n;
        ALTER TABLE t ADD PRIMARY KEY (id), DROP old, ADD added int DEFAULT 5;
        DELETE FROM t WHERE id % 100 = 1
        SQL
    return;
}

my $methods = "SELECT string_agg(amname, ' ' ORDER BY amname) FROM methods, pg_class class
  WHERE class.oid = methods.oid AND relname = 't' AND relnamespace::regnamespace::text = amname";

sql($node, 'CREATE EXTENSION pg_repack');

for my $default (qw(heap avq)) {
    sql($node, "ALTER DATABASE postgres SET default_table_access_method = $default");
    for my $side (qw(heap avq)) {
        my $name = "$side table, default $default";
        my $file = "SELECT pg_relation_filenode('$side.t')";

        create_twins();
        my $before = sql($node, $file);
        $node->command_ok(['pg_repack', '--dbname=postgres', "--table=$side.t"], "$name: runs");
        isnt(sql($node, $file), $before, "$name: has a new file");
        is(sql($node, $methods),                 'avq heap', "$name: keeps its method");
        is(statistic($node, 't', 'packed_rows'), 19_800,     "$name: is packed") if $side eq 'avq';
        twins_agree($node, 't', "$name: keeps its rows");
        sql($node, on_both('UPDATE t SET kind = -1 WHERE id % 999 = 0; VACUUM t'));
        twins_agree($node, 't', "$name: goes on working");
    }
}

done_testing();
