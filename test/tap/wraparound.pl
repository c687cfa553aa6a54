# A cluster that is about to wrap around refuses new transaction ids, and only VACUUM can save it.
# In single-user mode it still gives them out, but no autovacuum races with the test.
use strict;
use warnings;

use IPC::Run;
use PostgreSQL::Test::Utils;
use Test::More;
use Twins qw(start_server);

my $node = start_server('main');
$node->stop;

# Packing this table retires TOAST rows, and leaves free pages at the end of its file.
my $statements = <<~'SQL';
    CREATE TABLE t (id int PRIMARY KEY, body text) USING avq WITH (fillfactor = 10)
    INSERT INTO t SELECT n, n || body FROM generate_series(1, 200) n, (SELECT string_agg(md5(part::text), '') FROM generate_series(1, 100) part) parts (body)
    SELECT set_config('test.next_id', pg_snapshot_xmax(pg_current_snapshot())::text, false), set_config('test.size', pg_relation_size('t')::text, false)
    VACUUM t
    SELECT format('<%s packed, took an id: %s, shrank: %s>', packed_rows, pg_snapshot_xmax(pg_current_snapshot()) > current_setting('test.next_id')::xid8, pg_relation_size('t') < current_setting('test.size')::int) FROM avq_stats('t')
    DROP TABLE t
    SQL

# The commit log needs no file for an id at the start of one of its segments.
sub vacuum_with_ids_left {
    my ($millions) = @_;
    my @server = ($node->installed_command('postgres'), '--single', '-D', $node->data_dir);
    my $output;

    system_or_bail(
        $node->installed_command('pg_resetwal'),
        '-x', 2**31 - $millions * 2**20,
        $node->data_dir
    );
    IPC::Run::run([@server, '-c', 'wal_level=replica', 'postgres'],
        '<', \$statements, '>&', \$output);
    return $output =~ /"<(.*)>"/ ? $1 : $output;
}

is(
    vacuum_with_ids_left(100),
    '200 packed, took an id: t, shrank: t',
    'VACUUM does all its work while the cluster is merely due for freezing'
);
is(
    vacuum_with_ids_left(2),
    '200 packed, took an id: f, shrank: f',
    'and needs no id once they are refused'
);

done_testing();
