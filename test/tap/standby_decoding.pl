# needs: 16
# A standby decodes the changes to an avq table as it does a heap's, through packing and VACUUM.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server start_standby sql on_both statistic wait_until);

my $primary = start_server('primary', allows_streaming => 'logical');

# Without a slot, the standby's claim on the catalogs holds back every table.
sql($primary, "SELECT pg_create_physical_replication_slot('standby')");
my $standby = start_standby(
    $primary,
    'hot_standby_feedback = on',
    'wal_receiver_status_interval = 1',
    'primary_slot_name = standby'
);

sub replicate {
    my ($statements) = @_;
    sql($primary, "$statements; SELECT pg_logical_emit_message(true, 'flush', '')");
    $primary->wait_for_catchup($standby);
    return;
}

# Vacuuming SP-GiST asks the table whether it is decoded.
replicate(on_both(<<~'SQL'));
    CREATE TABLE t (id int PRIMARY KEY, label text);
    CREATE INDEX ON t USING spgist (label);
    CREATE INDEX ON t USING avq_btree (label)
    SQL

# The slot needs a record of the running transactions that is newer than itself.
my $creator = $standby->background_psql('postgres');
$creator->query_until(qr/started/,
    "\\echo started\nSELECT FROM pg_create_logical_replication_slot('changes', 'test_decoding');\n"
);
$standby->poll_query_until('postgres',
    "SELECT restart_lsn IS NOT NULL FROM pg_replication_slots WHERE slot_name = 'changes'");
replicate('SELECT pg_log_standby_snapshot()');
wait_until($standby,
    'SELECT confirmed_flush_lsn IS NOT NULL AND NOT active FROM pg_replication_slots');
$creator->quit;

replicate(on_both('INSERT INTO t SELECT n, md5(n::text) FROM generate_series(1, 5000) n'));
wait_until($primary, "VACUUM avq.t; SELECT packed_rows = 5000 FROM avq_stats('avq.t')");
replicate(on_both("UPDATE t SET label = 'new' WHERE id % 500 = 0; DELETE FROM t WHERE id % 7 = 0"));
wait_until($primary, "VACUUM avq.t; SELECT loose_pages = 0 FROM avq_stats('avq.t')");
replicate(on_both('UPDATE t SET id = -id WHERE id < 4'));

my %changes;
for (split /\n/,
    sql($standby, "SELECT data FROM pg_logical_slot_get_changes('changes', NULL, NULL)"))
{
    push @{ $changes{$1} }, $2 if /^table (heap|avq)[.]t: (.*)/;
}
is(scalar @{ $changes{heap} }, 5000 + 10 + 714 + 3, "the heap's changes are decoded");
is_deeply([sort @{ $changes{avq} }], [sort @{ $changes{heap} }],
    "and the avq table's are the same");
is(sql($standby, 'SELECT conflicting FROM pg_replication_slots'),
    'f', 'packing has spared the slot');
is(statistic($standby, 't', 'packed_rows > 4000'), 't', 'and has reached the standby');

done_testing();
