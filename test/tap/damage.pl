# Damaged pages are reported and never overwritten, and the rest of the table can be saved.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use Twins qw(start_server sql error_of on_both overwrite_bytes);

my $PAGE_SIZE      = 8192;
my $KIND_OFFSET    = 28;
my $PAYLOAD_OFFSET = 40;
my %KINDS          = (0xA701 => 'meta', 0xA702 => 'map', 0xA703 => 'head', 0xA704 => 'body');

my ($node, $checksums);

sub file_of {
    my ($table) = @_;
    return $node->data_dir . '/' . sql($node, "SELECT pg_relation_filepath('avq.$table')");
}

sub pages_of {
    my ($file) = @_;
    return unpack "(a$PAGE_SIZE)*", slurp_file($file);
}

sub page_numbers_by_kind {
    my @pages = pages_of(shift);
    my %numbers;

    for my $number (0 .. $#pages) {
        my $kind = $KINDS{ unpack "x$KIND_OFFSET S", $pages[$number] } // next;
        push @{ $numbers{$kind} }, $number;
    }
    return \%numbers;
}

# Each table has three blocks of 2,000 rows, in order. The harm is done to the first page of a kind.
my %harms = (
    head      => { kind => 'head', offset => $PAYLOAD_OFFSET + 100, bytes => 'damage' },
    body      => { kind => 'body', offset => $PAYLOAD_OFFSET + 100, bytes => 'damage' },
    leaf      => { kind => 'map',  offset => $PAYLOAD_OFFSET,       bytes => "\0" x 64 },
    meta      => { kind => 'meta', offset => $PAYLOAD_OFFSET + 16,  bytes => "\0" x 4 },
    lost_head => { kind => 'head', offset => 0,                     bytes => "\0" x $PAGE_SIZE },
);

my %REWRITES = (
    head      => 'CLUSTER avq.head USING head_id_idx',
    body      => 'VACUUM FULL avq.body',
    lost_head => 'VACUUM FULL avq.lost_head',
);

sub damage_tables {
    for my $table (keys %harms) {
        my @loads = map {
            "INSERT INTO $table SELECT n, md5(n::text) FROM generate_series($_ + 1, $_ + 2000) n"
        } 0, 2000, 4000;

        sql(
            $node,
            'SET avq.debug_first_page = 680;'
              . on_both(
                join ';', "CREATE TABLE $table (id int, label text)",
                @loads,   "CREATE INDEX ON $table (id)"
              )
        );
        $harms{$table}{file} = file_of($table);
    }
    $node->stop;
    for my $harm (values %harms) {
        my $numbers = page_numbers_by_kind($harm->{file});

        $harm->{page}       = $numbers->{ $harm->{kind} }[0];
        $harm->{first_head} = $numbers->{head}[0];
        overwrite_bytes($harm->{file}, $harm->{page} * $PAGE_SIZE + $harm->{offset},
            $harm->{bytes});
        $harm->{pages_before} =
          [(pages_of($harm->{file}))[0 .. $harm->{first_head}, $harm->{page}]];
    }
    $node->start;
    return;
}

# With data checksums the server notices first, unless the page is all zeros.
sub expected_error {
    my ($table, $own_message) = @_;
    my $refused = $checksums && $table ne 'lost_head';

    return $refused
      ? qr/ERROR:  XX001: invalid page in block $harms{$table}{page} /
      : qr/ERROR:  XX001: $own_message/;
}

sub test_damaged_block {
    my ($table, $name) = @_;
    my $head  = $harms{$table}{first_head};
    my $error = expected_error($table, qq{block $head of table "$table" is damaged});
    my $skip  = 'SET avq.skip_damaged_blocks = on;';
    my $rest  = "SELECT * FROM $table WHERE id > 2000";

    like(error_of($node, "SELECT max(label) FROM avq.$table"),
        $error, "$name: a scan names the block");
    like(sql($node, "SELECT page, problem FROM avq_check('avq.$table')"),
        qr/^$head\|[^\n]+$/, "$name: avq_check has one row for it");
    like(sql($node, "SELECT compare_by('Index Scan', '$rest')"),
        qr/^4000 rows/, "$name: other blocks can be read");
    like(
        error_of($node, "$skip CREATE TABLE saved_$table AS TABLE avq.$table"),
        qr/WARNING:  XX001: skipping damaged block $head /,
        "$name: skipping it gives a warning"
    );
    is(
        sql(
            $node, "SELECT fingerprint('avq', 'TABLE saved_$table') = fingerprint('heap', '$rest')"
        ),
        't',
        "$name: and saves the rest"
    );

    # Either may fail, but neither may reuse the damaged block's pages.
    error_of($node, "$_ VACUUM avq.$table") for '', $skip;
    sql($node, "INSERT INTO avq.$table SELECT n, 'new' FROM generate_series(7001, 9000) n");
    is(error_of($node, "SET client_min_messages = error; $skip VACUUM avq.$table"),
        '', "$name: VACUUM can skip it");
    is(sql($node, "$skip SELECT count(label) FROM avq.$table"),
        6000, "$name: the table takes new rows");
    return;
}

sub test_damaged_map {
    my ($table, $name) = @_;
    my $page  = $harms{$table}{page};
    my $error = expected_error($table, qq{the page map of table "$table" is damaged at page $page});

    for my $statement (
        "SELECT max(label) FROM avq.$table",
        "SELECT label FROM avq.$table WHERE id = 5",
        "INSERT INTO avq.$table VALUES (0)",
        "VACUUM avq.$table"
      )
    {
        like(error_of($node, $statement), $error, "$name: $statement fails");
    }
    is(sql($node, "SELECT page FROM avq_check('avq.$table')"),
        $page, "$name: avq_check has one row for it");
    return;
}

# A head's hint bits may be set, so heads are compared from their sizes on.
sub test_nothing_is_overwritten {
    my ($table, $name) = @_;
    my $harm    = $harms{$table};
    my @after   = (pages_of($harm->{file}))[0 .. $harm->{first_head}, $harm->{page}];
    my @changed = grep {
        substr($after[$_], $PAYLOAD_OFFSET + 24) ne
          substr($harm->{pages_before}[$_], $PAYLOAD_OFFSET + 24)
    } 1 .. $#after;

    is("@changed", '', "$name: the first block and the damaged page are as they were");
    return;
}

sub test_rewrite {
    my ($table, $name) = @_;
    my $rewrite = $REWRITES{$table};
    my $skip    = 'SET avq.skip_damaged_blocks = on;';
    my $file    = file_of($table);

    like(error_of($node, $rewrite), qr/ERROR:  XX001: /, "$name: $rewrite fails");
    is(file_of($table), $file, "$name: and keeps the file");
    like(
        error_of($node, "$skip $rewrite"),
        qr/WARNING:  XX001: skipping damaged block $harms{$table}{first_head} /,
        "$name: it can skip the block"
    );
    is(sql($node, "SELECT count(*) FROM avq_check('avq.$table')"),
        0, "$name: which leaves a sound table");
    like(
        sql(
            $node,
            "SELECT compare_by('Index Scan', 'SELECT * FROM $table WHERE id BETWEEN 2001 AND 6000')"
        ),
        qr/^4000 rows/,
        "$name: with the other rows"
    );

    # What is readable of the damaged block is kept too.
    is(sql($node, "SELECT count(*) FROM (TABLE avq.$table EXCEPT ALL TABLE heap.$table) added"),
        2000, "$name: and only the new ones besides");
    return;
}

for my $with (0, 1) {
    my $mode = $with ? 'checksums' : 'plain';

    $checksums = $with;
    $node      = start_server($mode, checksums => $checksums);
    damage_tables();
    test_damaged_block($_, "$mode, $_") for qw(head body lost_head);
    test_damaged_map($_, "$mode, $_")   for qw(leaf meta);
    $node->stop;
    test_nothing_is_overwritten($_, "$mode, $_") for sort keys %harms;
    $node->start;
    test_rewrite($_, "$mode, $_") for qw(head body lost_head);
    $node->stop;
}

done_testing();
