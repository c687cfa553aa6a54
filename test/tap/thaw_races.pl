# A thaw is held up after it has opened its block, while others take the block away.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql on_both statistic twins_agree wait_until);

my $node = start_server('main');

sub start_in_background {
    my ($statements, $wait_event) = @_;
    my $session = $node->background_psql('postgres', on_error_stop => 0);

    $session->query_until(qr/started/, "\\echo started\n$statements;\n");
    wait_until($node, "SELECT count(*) = 1 FROM pg_stat_activity WHERE wait_event = '$wait_event'");
    return $session;
}

# A sweep frees the bodies before it comes to the head, and re-coding starts with the head.
for my $case (['swept', 'true'], ['re-coded', "ctid < '(10,0)'"]) {
    my ($name, $thawed_rows) = @$case;

    sql($node, on_both(<<~'SQL') . "UPDATE heap.t SET label = label || '!' WHERE id = 3000");
        DROP TABLE IF EXISTS t; SET avq.reorder = off;
        CREATE TABLE t AS SELECT n AS id, md5(n::text) AS label FROM generate_series(1, 3000) n
        SQL
    sql($node, 'VACUUM avq.t');
    is(statistic($node, 't', 'blocks, packed_rows'), '1|3000', "$name: the rows are in one block");

    my $keeper = $node->background_psql('postgres');
    $keeper->query_safe('SELECT pg_advisory_lock(0)');
    my $writer = start_in_background(<<~'SQL', 'advisory');
        SET avq.debug_pause_at = 'thaw-block-opened';
        UPDATE avq.t SET label = label || '!' WHERE id = 3000
        SQL
    sql($node, "SELECT FROM avq.t WHERE $thawed_rows FOR KEY SHARE");
    my $vacuum = start_in_background('VACUUM (TRUNCATE false) avq.t', 'BufferPin');

    $keeper->quit;
    is($writer->query('\echo :SQLSTATE :ROW_COUNT'), '00000 1', "$name: the update succeeds");
    is($vacuum->query('\echo :SQLSTATE'),            '00000',   "$name: so does VACUUM");
    $_->quit for $writer, $vacuum;
    twins_agree($node, 't', "$name: no row is lost");
}

done_testing();
