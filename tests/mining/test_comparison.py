"""Two copies are compared truthfully: whatever is not listed as a difference is the same in both."""

import random

import pytest

import slpviz
from slpviz.mining.comparison import compare
from slpviz.mining.passages import Stretch

WORDS = [
    f"{first}{second} " for first in ("sto", "ri", "ñan", "plu") for second in ("ne", "ver", "dú", "m\n")
]


@pytest.mark.parametrize("pieces", ["ACGT", WORDS, [f"    x = f({k})\n" for k in range(99)]], ids=range(3))
@pytest.mark.parametrize("seed", range(15))
def test_the_differences_turn_one_copy_into_the_other(pieces, seed):
    generator = random.Random(seed)

    def some(count):
        return "".join(generator.choices(pieces, k=count))

    parts = [some(60) for _ in range(5)]
    first, second = (
        [some(30), *(part + some(generator.randrange(3)) for part in parts), some(30)] for _ in range(2)
    )
    text = "".join(first + second)
    starts = [len("".join(first[:3])), len("".join(first + second[:3]))]
    copies = [Stretch(start, len(parts[2])) for start in starts]
    generator.shuffle(copies)
    (left, right), differences, _ = compare(slpviz.compress(text), *copies)

    rebuilt, done = "", left.offset
    for ours, theirs in differences:
        assert done <= ours.offset
        assert text[ours.offset : ours.end] != text[theirs.offset : theirs.end]
        rebuilt += text[done : ours.offset] + text[theirs.offset : theirs.end]
        done = ours.end
    assert rebuilt + text[done : left.end] == text[right.offset : right.end]
    assert all(part.strip() in text[left.offset : left.end] for part in parts[1:-1])
    assert left.length > 0.95 * len("".join(parts))


def test_the_work_is_bounded_and_says_so():
    slp = slpviz.parse("S -> A^10^9 x A^10^9 y\nA -> a b")
    comparison = compare(slp, Stretch(0, 10), Stretch(2 * 10**9 + 1, 10))
    assert comparison.is_cut_short
    assert not comparison.differences
