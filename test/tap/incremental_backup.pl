# needs: 17
# A chain of incremental backups restores a table that was thawed, packed, moved and cut in between.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Twins qw(start_server sql on_both statistic twins_agree crashes_at);

my $node = start_server(
    'main',
    allows_streaming => 1,
    checksums        => 0,
    settings         => ['summarize_wal = on', 'restart_after_crash = on']
);
my @backups;

sub back_up {
    my ($statements) = @_;
    my $path         = $node->backup_dir . '/' . @backups;
    my @increment    = @backups ? ("--incremental=$backups[-1]/backup_manifest") : ();

    sql($node, on_both($statements));
    $node->command_ok(
        ['pg_basebackup', '--no-sync', '--checkpoint=fast', "--pgdata=$path", @increment],
        'backup ' . @backups);
    push @backups, $path;
    return;
}

sub restore_agrees {
    my ($name)   = @_;
    my $restored = PostgreSQL::Test::Cluster->new("restored_$#backups");
    my $combined = "combined_$#backups";
    my $sum      = 'SELECT count(*), sum(id) FROM avq.t WHERE id > 0';
    my $by_index = 'SET enable_seqscan = off; SET enable_bitmapscan = off;';

    $node->command_ok(
        ['pg_combinebackup', '--no-sync', '--output=' . $node->backup_dir . "/$combined", @backups],
        "$name: combines"
    );
    $restored->init_from_backup($node, $combined);
    $restored->start;
    twins_agree($restored, 't', "$name: the rows");

    # The twin is no oracle here: some servers restore a heap with a stale visibility map.
    like(sql($restored, "$by_index EXPLAIN $sum"), qr/Index Only Scan/, "$name: the plan");
    is(sql($restored, "$by_index $sum"), sql($node, $sum), "$name: the visibility map");
    is(
        statistic($restored, 't', 'packed_rows, loose_pages'),
        statistic($node,     't', 'packed_rows, loose_pages'),
        "$name: the pages"
    );
    $restored->stop;
    return;
}

back_up(
    'CREATE TABLE t AS SELECT n AS id, md5(n::text) AS label FROM generate_series(1, 150000) n;
     CREATE INDEX ON t (id); CREATE INDEX ON t USING avq_btree (label); VACUUM t'
);
back_up('DELETE FROM t WHERE id % 20000 = 1');
ok(
    (
        grep { /INCREMENTAL/ }
          glob "$backups[-1]/base/5/*" . sql($node, "SELECT pg_relation_filenode('avq.t')")
    ),
    'the table is backed up as an increment'
);
is(statistic($node, 't', 'packed_rows > 0 AND loose_pages > 0'), 't', 'some pages are thawed');
restore_agrees('thawed');

back_up('DELETE FROM t WHERE id < 30000; VACUUM t');
back_up(
    "INSERT INTO t SELECT generate_series(200001, 201000), 'late'; DELETE FROM t WHERE id = 99999");
restore_agrees('packed, shrunk and thawed again');

# Truncating clears visibility bits, which VACUUM would have set again.
back_up('VACUUM t');
sql($node, on_both('DELETE FROM t WHERE id < 60000'));
ok(crashes_at($node, 'file-truncated', 'VACUUM avq.t'), 'VACUUM ends after truncating');
back_up('DELETE FROM t WHERE id BETWEEN 140000 AND 140009');
restore_agrees('cut, and then thawed');

done_testing();
