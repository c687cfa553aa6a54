#!/usr/bin/perl
# Points copies of conda-forge's programs at the folder that they were copied to.
#
# usage: test/scripts/conda/relocate.pl old-prefix new-prefix file...
#
# conda installs a program by writing its prefix over a long placeholder, and padding the string with
# zero bytes. The server's own way of finding its files then fails, since the placeholder's length is
# compiled in. The padding leaves room to write another prefix in the same way.
use strict;
use warnings;

my ($old, $new, @files) = @ARGV;

sub relocated {
    my ($file, $string, $padding) = @_;
    my $room = length($string) + length($padding);

    $string =~ s/\Q$old\E/$new/g;
    die "$file has no room for the path $new\n" if length $string >= $room;
    return pack "a$room", $string;
}

for my $file (grep { -f } @files) {
    open my $handle, '+<:raw', $file or die "cannot open $file: $!\n";
    my $bytes = do { local $/ = undef; <$handle> };

    if ($bytes =~ /\A\x7FELF/ && $bytes =~ s/(\Q$old\E[^\0]*)(\0+)/relocated($file, "$1", "$2")/ge)
    {
        seek $handle, 0, 0 or die "cannot seek in $file: $!\n";
        print {$handle} $bytes or die "cannot write $file: $!\n";
    }
    close $handle or die "cannot close $file: $!\n";
}
