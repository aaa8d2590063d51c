import re

import pytest

import slpviz
from slpviz.support.markup import joined
from slpviz.views.reading import glyphs, passage, style_at
from slpviz.views.view import pack_text
from tests.views.test_content import shown

FAMILY = "👩\u200d👩\u200d👧"


@pytest.mark.parametrize("as_bytes", [False, True])
def test_what_looks_like_one_character_is_not_torn(as_bytes):
    characters = ["🇫🇷", "🇩🇪", "e\u0301", FAMILY, "\t", "漢", " "]
    text = "".join(characters * 3)
    slp = slpviz.compress(text.encode() if as_bytes else text)
    for offset in range(slp.length):
        assert [glyph.shown in characters for glyph in glyphs(slp, offset, offset + 1, "prose")] == [True]
    assert "".join(glyph.shown for glyph in glyphs(slp, 0, slp.length, "prose")) == text


@pytest.mark.parametrize(
    ("text", "style", "shown_as"),
    [
        (b"one\r\ntwo\xff\x1b" + bytes(90), "prose", "one\ntwo‹FF›‹1B›‹00×90›"),
        ("a\u202eb", "prose", "a‹202E›b"),
        (bytes([0, 1, 2, 65, 200, 201, 202, 3]), "binary", "00 01 02 A c8 c9 ca 03"),
        (b"GATTACA" * 5, "dna", "GATTACA" * 5),
    ],
)
def test_each_kind_of_text_reads_in_its_own_way(text, style, shown_as):
    slp = slpviz.compress(text)
    assert (style_at(slp, 0), re.sub("<.*?>", "", joined(passage(slp, 0, slp.length, 200)))) == (
        style,
        shown_as,
    )


def test_dup_is_painted_where_the_strip_strikes_out():
    html = shown({"stage": "map", "paint": "dup"})[1].reader["html"]
    painted = "".join(re.findall(r'class="paint11.*?</span>', html))
    assert [int(at) + 1 for at in re.findall(r"data-at=(\d+)", painted)] == [8, 11, 12, 13]


def test_released_links_show_what_they_showed():
    assert "tree" in shown({"text": pack_text("abab")})[1].graphs
    tree = shown({"sample": "dna", "toggled": "1-13"})[1].scenes[0].graph
    assert [name for (name, _), folded in tree.nodes(data="folded") if folded] == ["Gene"]
    scene = shown({"sample": "rhyme", "stage": "neighbors", "select": "edge:Line#2 Line#4"})[1].scenes[0]
    assert [scene.items[id].name for id in scene.marks() if id.startswith("e")] == ["edge Line#2 → Line#4"]
