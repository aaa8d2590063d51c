"""The list of unusual stretches beside the map."""

import html
import random

from slpviz.views.view import pack_text
from tests.mining import planted
from tests.views.test_content import shown


def _page(text, **parameters):
    page, _ = shown({"text": pack_text(text), "stage": "map", "list": "unusual", **parameters})
    return page


def test_a_card_names_the_line_and_leaves_the_zoom():
    lines = planted.log_lines(random.Random(0), 30)
    lines[20] = "<b>FATAL</b> watchdog: replica lost quorum, shutting down\n"
    page = _page("".join(lines), range="1-200")
    first = len("".join(lines[:20])) + 1
    assert "line 21, " in page
    assert "&lt;b&gt;FATAL" in page
    assert f'"select":"span:{first}-{first + len(lines[20]) - 2}","range":null' in html.unescape(page)


def test_a_stretch_whose_symbols_also_stand_elsewhere_is_shown_at_its_own_place():
    text = "abcde\n" * 400 + "abdde\n" + "abcde\n" * 100
    assert "line 401, " in _page(text)
    assert "From line 399" in _page(text, select="span:2403-2403")


def test_an_empty_list_is_said_in_words():
    assert "Nothing is unusual" in _page("all is well\n" * 50)
