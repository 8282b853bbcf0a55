# Indexes generated documents by word, then rewrites them and counts pairs of words.
use strict;
use warnings;

my $state = 1;
sub random_below { $state = $state * 48271 % 2147483647; return $state % $_[0] }

my @vocabulary =
    map { join '', map { chr(97 + random_below(26)) } 0 .. 2 + random_below(8) } 1 .. 20_000;

my (@documents, %index);
for my $number (0 .. 19_999) {
    my $text = join ' ', map { $vocabulary[random_below(1 + random_below(20_000))] } 1 .. 16;
    push @documents, { title => "document $number", text => $text };
    my $position = 0;
    push @{ $index{$_} }, [$number, $position++] for split ' ', $text;
}
my @ignored = <STDIN>;

my %pairs;
for my $document (@documents) {
    $document->{text} =~ s/\b([a-f]\w+)/<em>\u$1<\/em>/g;
    my @words = $document->{text} =~ /(\w{3,})/g;
    $pairs{"$words[$_ - 1] $words[$_]"}++ for 1 .. $#words;
}
my @common = sort { @{ $index{$b} } <=> @{ $index{$a} } or $a cmp $b } keys %index;
print "$_ ", scalar @{ $index{$_} }, "\n" for @common[0 .. 4];
print scalar(keys %pairs), ' ', unpack('%32C*', join '', map { $_->{text} } @documents), "\n";
undef %index;
