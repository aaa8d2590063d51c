import random

import numpy as np
import pytest

import slpviz
from slpviz.diagnostics import mismatch
from slpviz.support.alignment import align


def aligned(original, derived):
    return align(np.frombuffer(original, np.uint8), np.frombuffer(derived, np.uint8))


def applied(edits, original, derived):
    """The original with each edit made, and after sliding it as far left as it claims to go."""
    pieces, done = [], 0
    for edit in edits:
        assert edit.cost and edit.offset - edit.slack >= done
        pieces += [
            original[done : edit.offset - edit.slack],
            derived[edit.new_offset - edit.slack : edit.new_end - edit.slack],
        ]
        done = edit.end - edit.slack
    return b"".join(pieces) + original[done:]


@pytest.mark.parametrize("letters", [b"a", b"ab", b"ACGT", bytes(range(256))])
def test_the_edits_always_make_one_text_of_the_other(letters):
    rng = random.Random(letters)
    for _ in range(150):
        original = bytes(rng.choices(letters, k=rng.choice([0, 3, 30, 300])))
        derived = bytearray(original)
        for _ in range(rng.randrange(12)):
            at = rng.randrange(len(derived) + 1)
            derived[at : at + rng.choice([0, 1, 9])] = rng.choices(letters, k=rng.choice([0, 1, 5]))
        edits, is_complete = aligned(original, bytes(derived))
        assert is_complete
        assert applied(edits, original, bytes(derived)) == derived


@pytest.mark.parametrize("letters", [b"ACGT", b"etaoin shrdlu"])
def test_slips_of_any_size_are_found_whole_in_a_long_text(letters):
    original = bytes(random.Random(1).choices(letters, k=2_000_000))
    slips = [
        (1000, 1, 0),
        (50_000, 0, 3),
        (90_000, 700, 0),
        (300_000, 20, 11),
        (500_000, 9000, 0),
        (900_000, 200_000, 0),
        (1_900_000, 0, 1),
    ]
    derived = bytearray(original)
    for at, lost, added in reversed(slips):
        derived[at : at + lost] = b"#" * added
    edits, is_complete = aligned(original, bytes(derived))
    assert is_complete
    assert [(edit.size, edit.new_size) for edit in edits] == [slip[1:] for slip in slips]
    assert all(
        edit.offset - edit.slack <= slip[0] <= edit.offset for edit, slip in zip(edits, slips, strict=True)
    )


@pytest.mark.parametrize(
    ("original", "derived", "offset", "slack"),
    [
        (b"xaaaay", b"xaaay", 4, 3),  # any of the four could be the one that is missing
        (b"xaaay", b"xaaaay", 4, 3),
        (b"xabababy", b"xababy", 5, 4),
        (b"xaby", b"xay", 2, 0),
    ],
)
def test_a_gap_in_a_run_stands_at_its_end_and_says_how_far_it_could_slide(original, derived, offset, slack):
    (edit,), _ = aligned(original, derived)
    assert (edit.offset, edit.slack) == (offset, slack)


def test_the_cap_is_stated(monkeypatch):
    original = random.Random(2).randbytes(3000)
    derived = b"".join(original[at : at + 99] for at in range(0, 3000, 100))
    assert len(slpviz.check(([], derived), against=original).differences) == 30
    monkeypatch.setenv("SLPVIZ_MAX_DIFFERENCES", "10")
    result = slpviz.check(([], derived), against=original)
    assert len(result.differences) == 10
    assert "From position 1,000 on the texts were not aligned: SLPVIZ_MAX_DIFFERENCES" in str(result)


def test_texts_too_long_to_hold(monkeypatch):
    result = slpviz.check(slpviz.parse("S -> x (ab)^10^30 y"), against=b"xababy")
    assert [(each.kind, each.derived_length) for each in result.differences] == [("extra", 2 * 10**30 - 4)]
    monkeypatch.setattr(mismatch, "ALIGNED_SYMBOLS", 1000)
    original = random.Random(3).randbytes(9000)
    derived = b"".join(original[at : at + 299] for at in range(0, 9000, 300))
    positions = [each.position for each in slpviz.check(([], derived), against=original).differences]
    assert positions[:3] == [300, 600, 900]


def test_unrelated_texts_end_soon():
    a, b = (random.Random(seed).randbytes(300_000) for seed in (4, 5))
    edits, is_complete = aligned(a, b)
    assert (len(edits), is_complete) == (1, False)
