# Crashes in each gap between the WAL records of an operation. Recovery must leave the rows as they
# were, and VACUUM must then bring the table to the size that it reaches without a crash.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql on_both twins_agree crashes_at);

my $node = start_server('main', settings => ['restart_after_crash = on', 'wal_level = replica']);

sub rows_from {
    my ($first, $count) = @_;
    return "SELECT n, md5(n::text) FROM generate_series($first, $first + $count - 1) n";
}

my $load       = 'INSERT INTO t ' . rows_from(1, 2000) . ';';
my $index      = 'CREATE INDEX ON t (id);';
my $aborted    = 'BEGIN; INSERT INTO t ' . rows_from(5000, 4000) . '; ROLLBACK;';
my @block_gaps = qw(block-id-taken block-body-written block-body-written:1 block-head-written);
my @free_gaps  = qw(block-page-freed block-page-freed:1);

my @operations = (
    {
        name => 'first insert',
        run  => 'BEGIN; INSERT INTO t VALUES (1); ROLLBACK',
        gaps => [qw(metapage-written row-placed map-node-linked)]
    },
    {
        name => 'load',
        run  => $aborted,
        gaps => [
            @block_gaps,
            qw(map-node-linked:1 map-node-linked:2 map-run-replaced map-run-replaced:1)
        ]
    },
    {
        name    => 'thaw',
        prepare => "$load $index VACUUM t",
        run     => 'BEGIN; UPDATE t SET label = repeat(label, 9) WHERE id = 500; ROLLBACK',
        gaps    => [qw(thaw-page-found thaw-flipped row-placed)]
    },
    {
        name    => 'pack',
        prepare => "$index $load",
        gaps    => [@block_gaps, qw(standbys-warned page-packed page-packed:9)]
    },
    {
        name    => 're-coding',
        prepare => "$load $index VACUUM t; DELETE FROM t WHERE id BETWEEN 400 AND 900",
        gaps    =>
          [qw(index-entries-removed page-released map-run-replaced map-run-replaced:1), @free_gaps]
    },
    { name => 'freezing a load', prepare => $load, gaps => [qw(standbys-warned block-frozen)] },
    {
        name    => 'dropping an aborted load',
        prepare => $aborted,
        gaps    => [qw(map-run-replaced map-node-dropped), @free_gaps]
    },
    {
        name    => 'block move',
        prepare => "$aborted $load VACUUM (TRUNCATE false) t",
        gaps    => [@block_gaps, qw(map-run-replaced file-truncated), @free_gaps]
    },
    { name => 'map move', prepare => "$index $load", gaps => ['map-node-moved'] },
);

# The table's pages straddle the last leaf that hangs from the metapage, and the first directory.
sub prepare {
    my ($operation) = @_;
    sql(
        $node,
        'SET avq.debug_first_page = 131100;'
          . on_both(
            'DROP TABLE IF EXISTS t; CREATE TABLE t (id int, label varchar(400));'
              . ($operation->{prepare} // '')
          )
    );
    return;
}

sub statements_of {
    my ($operation) = @_;
    return 'SET search_path = avq; SET avq.debug_first_page = 131100;'
      . ($operation->{run} // 'VACUUM t');
}

sub pages_after_vacuum {
    return sql($node, "VACUUM avq.t; SELECT pg_relation_size('avq.t') / 8192");
}

for my $operation (@operations) {
    prepare($operation);
    sql($node, statements_of($operation));
    my $usual_pages = pages_after_vacuum();

    for my $gap (@{ $operation->{gaps} }) {
        my $name = "$operation->{name}, $gap";

        prepare($operation);
        ok(crashes_at($node, $gap, statements_of($operation)), "$name: crashes");
        twins_agree($node, 't', "$name: recovers");
        is(pages_after_vacuum(), $usual_pages, "$name: VACUUM reclaims the leftovers");
        sql($node, on_both('UPDATE t SET id = -id WHERE id % 300 = 0;' . $load));
        twins_agree($node, 't', "$name: the table goes on working");
    }
}

done_testing();
