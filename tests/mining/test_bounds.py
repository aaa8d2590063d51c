import pytest

import slpviz
from tests import reference


def by_definition(text):
    distinct = {
        q: len({text[at : at + q] for at in range(len(text) - q + 1)}) for q in range(1, len(text) + 1)
    }
    z = at = 0
    while at < len(text):
        size = 0
        while at + size < len(text) and any(
            text[k : k + size + 1] == text[at : at + size + 1] for k in range(at)
        ):
            size += 1
        z, at = z + 1, at + max(size, 1)
    q = max(distinct, key=lambda q: distinct[q] / q)
    return distinct[q] / q, q, z


@pytest.mark.parametrize("seed", range(60))
def test_against_the_definitions(seed):
    slp = slpviz.compress(reference.random_slp(seed).expand()[:150].replace("b", "b漢"[seed % 2]) + "a")
    found = slpviz.bounds(slp)
    assert (found.delta, found.delta_q, found.z, found.exact) == (*by_definition(slp.expand()), True)
    assert found.delta <= found.z <= slpviz.compare([slp, slp]).grammars[0].size


def test_a_vast_text_gets_a_lower_bound():
    found = slpviz.bounds(slpviz.parse("S -> A^10^30\nA -> aaababbbaabbaaaabbbbabab"))
    assert (found.delta, found.delta_q, found.z, found.exact) == (
        *by_definition("aaababbbaabbaaaabbbbabab" * 3)[:2],
        None,
        False,
    )
    assert str(found).startswith("δ ≥")


def test_the_empty_text_and_one_symbol():
    assert [slpviz.bounds(slpviz.compress(text)).z for text in ("", "a")] == [0, 1]


def test_compare_estimates_bits():
    slp = slpviz.parse("S -> A A c\nA -> ab")
    assert slpviz.compare([slp, slp]).grammars[0].bits == 5 * 3
