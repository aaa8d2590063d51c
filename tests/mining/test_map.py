"""What the map draws, against the definitions."""

import random

import slpviz
from slpviz.analysis import Analysis
from slpviz.drawing.strip import owners
from slpviz.mining.copies import Cuts, Repeated, copies_of
from slpviz.mining.icicle import icicle
from tests import reference


def test_the_cuts_are_dup_position_by_position(both_ways):
    total = 0
    for slp in filter(lambda slp: slp.length, map(reference.random_slp, range(150))):
        for q in range(2, min(slp.length, 7) + 1):
            cuts, strip = Cuts(slp, q), owners(Analysis(slp, q), 1, slp.length)
            assert cuts.total == slpviz.stats(slp, q).dup == reference.dup(slp, q)
            assert cuts.sizes_between(list(range(slp.length + 1))).tolist() == [
                not o.is_kept for o in strip.values()
            ]
            total += cuts.total
    assert total > 1000


def test_a_copy_repeats_its_source(both_ways):
    for slp in filter(lambda slp: slp.length, map(reference.random_slp, range(60))):
        text = slp.expand()
        for _, start, length, source in zip(*copies_of(slp), strict=True):
            assert (text[start:][:length], source + length <= start) == (text[source:][:length], True)


def test_the_repeated_text_is_the_joined_copies_that_are_long_enough(both_ways):
    joins = 0
    for slp in [*map(reference.random_slp, range(150)), slpviz.sample("rhyme"), slpviz.sample("huge")]:
        joined = copies_of(slp).joined()
        joins += len(copies_of(slp).rules) - len(joined.rules)
        for min_length in (1, 2, 3, 7, max(1, slp.length // 2), 10**70):
            expected = [row for row in zip(*joined, strict=True) if int(row[2]) >= min_length]
            assert list(zip(*Repeated(slp, min_length).copies, strict=True)) == expected
    assert joins > 5


def test_cuts_at_10_to_the_30():
    analysis = Analysis(slp := slpviz.sample("huge"), 5)
    assert (
        analysis.cuts.total == sum(analysis.cuts.sizes_between([0, 10**30, slp.length])) == analysis.stats.dup
    )
    for start in (10**30, slp.length_of("F150") - 9):
        strip = owners(analysis, start + 1, start + 20)
        assert analysis.cuts.sizes_between(list(range(start, start + 21))).tolist() == [
            not o.is_kept for o in strip.values()
        ]


def test_the_icicle_has_every_written_node_in_view_and_no_helper():
    for seed in range(80):
        if (slp := reference.random_slp(seed)).length > 1:
            begin, end = sorted(random.Random(seed).sample(range(slp.length + 1), 2))
            written = [
                (name, start, stop)
                for name, start, stop in reference.tree_nodes(slp)
                if name[0] == "X" and "#" not in name and start <= end and stop > begin
            ]
            above, blocks, fringe = icicle(slp, begin, end, 1, 10**6)
            drawn = [(slp.name(b.rule), b.offset + 1, b.offset + b.length) for b in blocks]
            assert (sorted(drawn), fringe) == (sorted(written[above:]), [])
