# Autovacuum alone, with its default thresholds, keeps a table packed and its transaction ids young.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use Twins qw(start_server sql on_both twins_agree wait_until);

my $node = start_server('main',
    settings => ['autovacuum = on', 'autovacuum_naptime = 1', 'log_autovacuum_min_duration = 0']);

sub commit_one_by_one {
    my ($first, $last) = @_;

    sql(
        $node,
        on_both(
            "DO \$\$ BEGIN FOR n IN $first..$last LOOP INSERT INTO t VALUES (n, n % 10); COMMIT; END LOOP; END \$\$"
        )
    );
    return;
}

sub ends_up_packed {
    my ($rows, $name) = @_;

    ok(
        $node->poll_query_until(
            'postgres', "SELECT packed_rows = $rows AND loose_pages = 0 FROM avq_stats('avq.t')"
        ),
        $name
    );
    twins_agree($node, 't', "$name: the rows are kept");
    return;
}

# Lets a run that is under way finish, so that what follows is for a later one to find.
sub await_rest {
    wait_until(
        $node, "SELECT n_dead_tup = 0 AND NOT EXISTS (SELECT FROM pg_stat_progress_vacuum)
                       FROM pg_stat_user_tables WHERE relid = 'avq.t'::regclass"
    );
    return;
}

sql($node, on_both('CREATE TABLE t (id int PRIMARY KEY, amount int) WITH (fillfactor = 90)'));
commit_one_by_one(1, 19_700);
ends_up_packed(19_700, 'one-row commits are packed');
await_rest();
commit_one_by_one(19_701, 20_000);
ends_up_packed(20_000, 'so are the last few, far below the insert threshold');
ok($node->wait_for_log(qr/automatic vacuum of avq table "avq.t": packed [1-9]\d* loose pages/),
    'the log says so');

await_rest();
sql($node, 'SELECT FROM avq.t WHERE id % 5000 = 1 FOR KEY SHARE');
ends_up_packed(20_000, 'thawed pages bring autovacuum back, though no row has changed');

await_rest();
my $log_start = -s $node->logfile;
sql($node, on_both('UPDATE t SET amount = -1 WHERE id % 5000 = 1'));
$node->wait_for_log(qr/"avq.t": packed 4 loose pages/, $log_start);
like(
    slurp_file($node->logfile, $log_start),
    qr/"avq.t": packed 0 loose pages.*of which 4 are loose.*"avq.t": packed 4/s,
    'busy pages stay loose until a run finds them unchanged'
);

my $ids =
  "SELECT relfrozenxid::text::bigint, relminmxid::text::bigint FROM pg_class WHERE oid = 'avq.t'::regclass";
sql($node,
    'ALTER TABLE avq.t SET (autovacuum_freeze_min_age = 0, autovacuum_multixact_freeze_min_age = 0)'
);
my $multixact = 'BEGIN; SELECT FROM avq.t WHERE id % 5000 = 1 FOR SHARE; SAVEPOINT s;
                 UPDATE avq.t SET amount = amount WHERE id % 5000 = 1; COMMIT;';
await_rest();
my ($old_xid, $old_multi) = split /\|/, sql($node, $ids);
sql($node, $multixact);
ok(
    $node->poll_query_until(
        'postgres', "SELECT xid > $old_xid AND multi > $old_multi FROM ($ids) ids (xid, multi)"
    ),
    'relfrozenxid and relminmxid advance'
);
ends_up_packed(20_000, 'rows that had multixacts are packed');

# Only ANALYZE is due at first, and it replaces the count of dead rows.
sql(
    $node, 'CREATE TABLE avq.few USING avq AS SELECT 0 AS id;
            INSERT INTO avq.few SELECT generate_series(1, 600) RETURNING 1'
);
ok($node->poll_query_until('postgres', "SELECT packed_rows = 601 FROM avq_stats('avq.few')"),
    'an automatic ANALYZE reports loose pages');

done_testing();
