# Text is stored byte for byte in other server encodings, valid UTF-8 or not.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server install_twins sql on_both);

my $node = start_server('main');

# For each encoding, the bytes of a character that varies with n. Each has bytes past ASCII.
my %characters = (
    LATIN1 => 'to_hex(160 + n % 96)',
    EUC_JP =>
      "CASE n % 3 WHEN 0 THEN 'a4' WHEN 1 THEN 'b0' ELSE '8fb0' END || to_hex(161 + n % 80)",
    SQL_ASCII => 'to_hex(128 + n % 128)',
);

for my $encoding (sort keys %characters) {
    my $database = lc $encoding;
    my $run      = sub { $node->safe_psql($database, shift) };

    sql($node, "CREATE DATABASE $database ENCODING '$encoding' LOCALE 'C' TEMPLATE template0");
    install_twins($node, $database);
    $run->(on_both(<<~"SQL"));
        CREATE TABLE t AS
          SELECT n AS id, letter, repeat(letter, n % 5)::char(6) AS padded,
                 (letter || n || letter)::varchar(20) AS distinct_text, repeat(letter || n, 40) AS long_text
          FROM generate_series(1, 3000) n,
               convert_from(decode($characters{$encoding}, 'hex'), '$encoding') letter
        SQL

    my $state = "SELECT compare('TABLE t'), packed_rows, problems('avq.t') FROM avq_stats('avq.t')";
    like($run->($state), qr/^3000 rows.*\|3000\|0$/, "$encoding: a load");
    like(
        $run->(
            q{SELECT compare('SELECT letter, max(length(padded)), max(octet_length(padded)) FROM t
                                  WHERE distinct_text LIKE ''_1%'' GROUP BY 1')}
        ),
        qr/^[1-9]\d+ rows/,
        "$encoding: characters are counted and matched"
    );
    $run->(on_both('UPDATE t SET padded = letter WHERE id % 10 = 0; VACUUM t'));
    like($run->($state), qr/^3000 rows.*\|3000\|0$/, "$encoding: thawing and packing");
}

done_testing();
