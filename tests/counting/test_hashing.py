"""The parts of the hash method, on inputs that a random hash would almost never give them."""

import numpy as np
import pytest

from slpviz.counting import buckets
from slpviz.counting.link_check import find_wrong_links
from slpviz.counting.windows import COMPLEMENTS, NO_WINDOW
from slpviz.support import jit


@pytest.fixture(autouse=True, params=["interpreted", "compiled"])
def both_ways(request, monkeypatch):
    monkeypatch.setattr(jit, "COMPILE_FROM", 0 if request.param == "compiled" else 10**9)


def test_linking_survives_crowded_cells_growth_and_the_extreme_hashes():
    rng = np.random.default_rng(1)
    crowded = [0, 2**32 - 1, *(k << 20 | 0xFFFFF for k in range(30))]  # nearly all want the table's last cell
    hashes = rng.choice([*crowded, *rng.integers(2**32, size=200)], 6 * buckets.PAGE_SIZE).astype(np.uint64)
    entries = hashes << np.uint64(32) | np.arange(len(hashes), dtype=np.uint64)
    pages, bounds = np.array([0, 2, 3, 5, 1, 4]), np.array([0, 4, 4, 6])  # the second bucket is empty
    buckets.link_within_buckets(entries, pages, bounds)
    links = np.empty(len(hashes), np.int32)
    buckets.gather_links(entries, links)
    firsts = {}
    expected = [
        firsts.setdefault((end // buckets.PAGE_SIZE in (1, 4), value), end)
        for end, value in enumerate(hashes.tolist())
    ]
    assert links.tolist() == expected


@pytest.mark.parametrize("canonical", [False, True])
@pytest.mark.parametrize("q", [1, 3, 33, 70])
def test_the_check_finds_exactly_the_wrong_links(q, canonical):
    rng = np.random.default_rng(q)
    size = 200
    original = rng.choice(np.frombuffer(b"ACGT", np.uint8), size)
    symbols = np.concatenate([original, original, COMPLEMENTS[original[::-1]]])
    symbols[[size + 100, 2 * size + 90, -1]] = ord("N")  # so the rows below are right only in part
    links = np.arange(len(symbols), dtype=np.int32)
    links[size + q - 1 : 2 * size] = np.arange(q - 1, size)
    links[2 * size + q - 1 :] = np.arange(q - 1, size)[::-1]
    links[: q - 1] = links[size - 3 : size] = NO_WINDOW

    def is_right(end):
        window, linked = (symbols[at + 1 - q : at + 1] for at in (end, links[end]))
        return (window == linked).all() or (canonical and (window == COMPLEMENTS[linked[::-1]]).all())

    complements = COMPLEMENTS if canonical else COMPLEMENTS[:0]
    for begin, end in [(q - 1, len(symbols)), (size + 110, 2 * size + 120)]:
        expected = [at for at in range(begin, end) if links[at] != NO_WINDOW and not is_right(at)]
        assert find_wrong_links(symbols, complements, q, links, 1000, (begin, end)).tolist() == expected
        assert find_wrong_links(symbols, complements, q, links, 1, (begin, end)).tolist() == expected[:1]
