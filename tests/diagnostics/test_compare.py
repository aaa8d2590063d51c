import pytest

import slpviz
from slpviz.compressors import COMPRESSORS
from slpviz.support import jit
from tests import real_files, reference


@pytest.mark.parametrize("compile_from", [0, jit.COMPILE_FROM], ids=["compiled", "interpreted"])
def test_random_pairs(compile_from, monkeypatch):
    monkeypatch.setattr(jit, "COMPILE_FROM", compile_from)
    for seed in range(100):
        a, b = reference.random_slp(seed), reference.random_slp(seed + 1)
        x, y = a.expand(), b.expand()
        result = slpviz.compare([a, slpviz.compress(x), b], [2], start=1)
        differs = None if x == y else reference.common_prefix(x, y) + 1
        assert [row.first_difference for row in result.grammars] == [None, None, differs]
        assert result.same_text == (x == y)
        assert "".join(text for _, text in result.grammars[2].pieces) == y[:40]
        ours, theirs = slpviz.count(a, 2), slpviz.count(b, 2)
        gaps = sorted(abs(ours.get(gram, 0) - theirs.get(gram, 0)) for gram in {*ours, *theirs})
        assert [abs(c[0] - c[2]) for _, c in result.differing_grams] == [gap for gap in gaps[::-1] if gap]


def test_texts_of_2_to_the_100_symbols():
    half = 2**99
    a, b = slpviz.parse(f"S -> A^{half}\nA -> ab"), slpviz.parse(f"S -> a B^{half - 1} b\nB -> ba")
    assert (result := slpviz.compare([a, b])).same_text
    assert result.safety_bits >= 60
    c = slpviz.parse(f"S -> A^{10**29} aa A^{half - 10**29 - 1}\nA -> ab")
    assert slpviz.compare([a, c]).grammars[1].first_difference == 2 * 10**29 + 2


def test_every_compressor_and_alphabet_agrees_on_one_text():
    text = (real_files.FOLDER / "navarro-char" / "utf8.txt").read_bytes()
    grammars = {name: slpviz.compress(text, name) for name in COMPRESSORS}
    assert slpviz.compare(grammars | {"characters": slpviz.compress(text.decode())}).same_text
    assert slpviz.compare(map(slpviz.load, (real_files.FOLDER / "jmotif").glob("sine.txt.*"))).same_text


def test_vast_texts_are_compared_by_shape_or_refused():
    one, other, shifted = (
        slpviz.parse(f"S -> {side}") for side in ("(ab)^10^2000 c", "(ab)^10^2000 d", "a (ba)^10^2000")
    )
    assert slpviz.compare([one, one], 2)
    assert slpviz.compare([one, other], 2).grammars[1].first_difference == 2 * 10**2000 + 1
    with pytest.MonkeyPatch.context() as patch, pytest.raises(slpviz.SlpError, match="FINGERPRINT_STEPS"):
        patch.setenv("SLPVIZ_MAX_FINGERPRINT_STEPS", "10^7")
        slpviz.compare([one, shifted], 2)
    shifted = [slpviz.parse(f"S -> {side}") for side in ("(ab)^10^30 ac", "a (ba)^10^30 d")]
    assert slpviz.compare(shifted, 2).grammars[1].first_difference == 2 * 10**30 + 2
