"""Which repeats the app lists: whole lines in code and logs, no bare indentation, and none that chance explains.

The parameter `whole` is 1 for whole lines and 0 for any passage. Without it, the kind of the text decides.
"""

from typing import NamedTuple

from slpviz.grammar import SLP
from slpviz.grammar.lines import has_lines
from slpviz.grammar.text_kind import text_kind
from slpviz.mining.repeats import Repeat, repeats_with_caveat
from slpviz.support import jit
from slpviz.support.errors import LimitError
from slpviz.views.panel import Panel, Request
from slpviz.views.text_pane import TINT_COUNT

_REPEATS_BESIDE_MAP = TINT_COUNT  # each has its own tint in the text pane
# A text of this many times `jit.COMPILE_FROM` symbols counts as slow to search, however few rules it has.
_SLOW_LENGTH_FACTOR = 50

_NO_EQUAL_LINES = "No whole line of any substance repeats, so these are parts of lines."
_TOO_MANY_LINES = "The text is too long to compare line by line, so these are passages of any kind."


class Listing(NamedTuple):
    """The repeats to show."""

    repeats: list[Repeat]
    caveat: str  # what the list may lack
    fallback: str = ""  # why these are passages, if whole lines were wanted


def wants_whole_lines(request: Request) -> bool:
    if not has_lines(request.slp):
        return False
    default = "1" if text_kind(request.slp) == "code" else "0"
    return request.view.choice("whole", [default, "0", "1"]) == "1"


def listing(request: Request, top: int, min_length: int | None, sort: str) -> Listing:
    """Return the repeats to show. With a `min_length`, those that chance explains are listed too."""
    key = (top, min_length, sort, wants_whole_lines(request))
    return request.loaded.repeats.get(key, lambda: _search(request.slp, *key))


def listing_for_map(request: Request, panel: Panel) -> Listing | None:
    """Return the repeats that save most, or None if the text is large and the map is to be painted first."""
    slp = request.slp
    key = (_REPEATS_BESIDE_MAP, None, "saved", wants_whole_lines(request))
    is_large = slp.rule_count >= jit.COMPILE_FROM or slp.length >= _SLOW_LENGTH_FACTOR * jit.COMPILE_FROM
    if key not in request.loaded.repeats and is_large and not request.run_now_or_defer(panel):
        return None
    return listing(request, _REPEATS_BESIDE_MAP, min_length=None, sort="saved")


def _search(slp: SLP, top: int, min_length: int | None, sort: str, whole_lines: bool) -> Listing:
    def search(whole_lines: bool) -> tuple[list[Repeat], str]:
        return repeats_with_caveat(
            slp,
            top,
            min_length,
            sort,
            whole_lines=whole_lines,
            beyond_chance=min_length is None,
            without_indentation=has_lines(slp),
        )

    fallback = ""
    if whole_lines:
        try:
            repeats, caveat = search(whole_lines=True)
        except LimitError:
            fallback = _TOO_MANY_LINES
        else:
            if repeats:
                return Listing(repeats, caveat)
            fallback = _NO_EQUAL_LINES
    repeats, caveat = search(whole_lines=False)
    return Listing(repeats, caveat, fallback if repeats else "")
