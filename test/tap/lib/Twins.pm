# Servers that keep heap and avq twins (see twins.sql), and the checks that tests share.
package Twins;

use strict;
use warnings;

use Cwd qw(getcwd);
use Exporter 'import';
use File::Basename qw(dirname);
use File::Path     qw(rmtree);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

our @EXPORT_OK = qw(new_server start_server install_twins sql error_of on_both statistic twins_agree
  wait_until crash_and_restart start_standby crashes_at overwrite_bytes upgrade_succeeds);

my $standbys = 0;

# An empty cluster that is not running. Takes the options of Cluster's init, and these:
#   settings    a list of configuration lines
#   checksums   true or false, in place of the server's default, which is true from 18 on
#   major       the version of another server, which the test names in "needs: server N"
sub new_server {
    my ($name, %options) = @_;
    my ($settings, $checksums, $major) = delete @options{qw(settings checksums major)};
    my @installation = $major ? (install_path => dirname($ENV{"AVQ_BINDIR_$major"})) : ();
    my $node         = PostgreSQL::Test::Cluster->new($name, @installation);

    if ($checksums) {
        push @{ $options{extra} }, '--data-checksums';
    }
    elsif (defined $checksums && $node->pg_version->major >= 18) {
        push @{ $options{extra} }, '--no-data-checksums';
    }
    $node->init(%options);
    $node->append_conf(
        'postgresql.conf', join "\n",
        'autovacuum = off',
        'log_statement = none',
        'shared_buffers = 32MB',
        'jit = off', @{ $settings // [] }
    );
    return $node;
}

# Takes the options of new_server.
sub start_server {
    my ($name, %options) = @_;
    my $node = new_server($name, %options);

    $node->start;
    install_twins($node, 'postgres');
    return $node;
}

sub install_twins {
    my ($node, $database) = @_;
    $node->safe_psql($database, slurp_file(dirname(__FILE__) . '/twins.sql'));
    return;
}

sub start_standby {
    my ($primary, @settings) = @_;
    my $name    = 'standby' . ++$standbys;
    my $standby = PostgreSQL::Test::Cluster->new($name);

    $primary->backup($name);
    $standby->init_from_backup($primary, $name, has_streaming => 1);
    rmtree($primary->backup_dir . "/$name");
    $standby->append_conf('postgresql.conf', join "\n", @settings);
    $standby->start;
    return $standby;
}

sub sql {
    my ($node, $statements) = @_;
    return $node->safe_psql('postgres', $statements);
}

# The errors and warnings that the statements raise, with their SQLSTATEs.
sub error_of {
    my ($node, $statements) = @_;
    my (undef, undef, $errors) = $node->psql('postgres', "\\set VERBOSITY verbose\n$statements");
    return $errors;
}

# The statements, once for each twin.
sub on_both {
    my ($statements) = @_;
    return join '',
      map { "SET search_path = $_, public; SET default_table_access_method = $_; $statements;\n" }
      qw(heap avq);
}

# An expression over the columns of avq_stats().
sub statistic {
    my ($node, $table, $expression) = @_;
    return sql($node, "SELECT $expression FROM avq_stats('avq.$table')");
}

# Passes if the twins hold the same rows, and neither avq_check nor amcheck finds fault.
sub twins_agree {
    my ($node, $table, $name) = @_;
    my $query = "SELECT fingerprint('heap', 'TABLE $table'), 0;
                 SELECT fingerprint('avq', 'TABLE $table'), problems('avq.$table')";
    my (undef, $output, $errors) = $node->psql('postgres', $query);
    my ($expected, $actual) = split /\n/, $output;

    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return is($errors || $actual, $expected // 'an answer from the heap', $name);
}

# Other statements may come before the query.
sub wait_until {
    my ($node, $query) = @_;
    $node->poll_query_until('postgres', "\\set QUIET on\n$query")
      or die "timed out waiting for: $query\n";
    return;
}

sub crash_and_restart {
    my ($node) = @_;
    $node->stop('immediate');
    $node->start;
    return;
}

# A gap is a crash point, and after a colon how often it is passed first.
sub crashes_at {
    my ($node, $gap, $statements) = @_;
    my ($point, $skip) = split /:/, "$gap:0";
    my $log_start = -s $node->logfile;

    error_of($node,
        "SET avq.debug_crash_at = '$point'; SET avq.debug_crash_skip = $skip; $statements");
    return 0 if !$node->log_contains(qr/crashing at "$point"/, $log_start);
    $node->wait_for_log(qr/ready to accept connections/, $log_start);
    return 1;
}

# Runs pg_upgrade between two stopped servers.
sub upgrade_succeeds {
    my ($old, $new, $name, @options) = @_;
    my $folder = getcwd();

    for my $side ([old => $old], [new => $new]) {
        my ($age, $node) = @$side;
        push @options, "--$age-bindir=" . $node->config_data('--bindir'),
          "--$age-datadir=" . $node->data_dir, "--$age-port=" . $node->port;
    }

    # It writes scripts into the current folder.
    chdir $new->basedir or die "cannot enter the new server's folder: $!\n";
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    command_ok([qw(pg_upgrade --no-sync), '--socketdir=' . $old->host, @options], $name);
    chdir $folder or die "cannot return to $folder: $!\n";
    return;
}

sub overwrite_bytes {
    my ($path, $offset, $bytes) = @_;

    open my $file, '+<:raw', $path or die "cannot open $path: $!\n";
    seek $file, $offset, 0 or die "cannot seek in $path: $!\n";
    print {$file} $bytes or die "cannot write $path: $!\n";
    close $file          or die "cannot close $path: $!\n";
    return;
}

1;
