# A load keeps feeding an index that it has opened, also once the catalogs say that there is none.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql on_both twins_agree wait_until);

my $node = start_server('main');

# Reading another table makes the loader hear of the changes to the catalogs.
sql($node, on_both('CREATE TABLE t (id int, kind int); CREATE INDEX kinds ON t (kind)') . <<~'SQL');
    RESET search_path;
    CREATE TABLE other ();
    CREATE FUNCTION pause(id int) RETURNS int LANGUAGE plpgsql AS $$
    BEGIN
        IF id = 10 THEN PERFORM pg_advisory_xact_lock(1); PERFORM FROM other; END IF;
        RETURN id;
    END $$
    SQL

sub start {
    my ($statement) = @_;
    my $connection = $node->background_psql('postgres', on_error_stop => 0);

    $connection->query_until(qr/started/, "\\echo started\n$statement;\n");
    return $connection;
}

sub await_lock {
    my ($condition) = @_;
    return wait_until($node, "SELECT count(*) > 0 FROM pg_locks WHERE $condition");
}

for my $side (qw(heap avq)) {
    my $reader = start("SELECT pg_advisory_lock(1); BEGIN; TABLE $side.t");
    await_lock("relation = '$side.t'::regclass AND mode = 'AccessShareLock'");
    my $dropper = start("DROP INDEX CONCURRENTLY $side.kinds");
    await_lock("locktype = 'virtualxid' AND NOT granted");
    my $loader =
      start("INSERT INTO $side.t SELECT pause(n), n % 3 FROM generate_series(1, 5000) n");
    await_lock("locktype = 'advisory' AND NOT granted");

    $reader->query_safe('COMMIT');
    wait_until($node, "SELECT NOT indislive FROM pg_index WHERE indrelid = '$side.t'::regclass");
    sql($node,
        "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE query LIKE 'DROP INDEX%'");
    sql($node, "VACUUM (TRUNCATE false) $side.t");
    is(sql($node, "SELECT relhasindex FROM pg_class WHERE oid = '$side.t'::regclass"),
        'f', "$side: VACUUM finds no index");

    $_->quit for $reader, $dropper, $loader;
    sql($node, "DROP INDEX $side.kinds");
    is(sql($node, "SELECT count(*) FROM $side.t"), 5000, "$side: the load succeeds");
}
twins_agree($node, 't', 'the rows');

done_testing();
