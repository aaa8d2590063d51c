"""Which repeats the app lists: whole lines in code and logs, no bare indentation, and none that chance explains.

The parameter `whole` is 1 for whole lines and 0 for any passage. Without it, the kind of the text decides.
A built-in sample is there to be studied, so its repeats are listed as the library finds them, even those of chance.
"""

import functools
import re
from typing import Literal, NamedTuple

from slpviz import formats
from slpviz.formats.samples import samples
from slpviz.grammar import SLP
from slpviz.grammar.lines import has_lines
from slpviz.grammar.text_kind import text_kind
from slpviz.mining.repeats import Repeat, repeats_with_caveat
from slpviz.mining.runs import Run, run_of
from slpviz.support import jit
from slpviz.support.errors import LimitError
from slpviz.support.lazy import cached_on_argument
from slpviz.views.panel import Panel, Request
from slpviz.views.text_pane import TINT_COUNT

_REPEATS_BESIDE_MAP = TINT_COUNT  # each has its own tint in the text pane
# A text of this many times `jit.COMPILE_FROM` symbols counts as slow to search, however few rules it has.
_SLOW_LENGTH_FACTOR = 50

# Equal lines are worth opening on if so many stand in a row, as in pasted code or a stack trace. They are also
# worth it unless the top passage saves this many times as much. In source code it saves up to five times as much,
# and in a log with timestamps about two hundred times.
_LINES_IN_TELLING_BLOCK = 3
_TRIFLING_RATIO = 50

_OUTLINE_SYMBOLS = 200  # enough to tell a built-in sample from another text of its length

_WORD = re.compile(r"[^\W\d_]{3}")  # three letters, so that neither "ms" nor the T in a timestamp is one
_SYMBOLS_SEARCHED_FOR_WORD = 200

_LineMode = Literal["passages", "lines", "lines if they tell"]

_NO_EQUAL_LINES = "No whole line worth listing repeats, so these are parts of lines."
_FEW_EQUAL_LINES = "Few whole lines repeat, so these are parts of lines."
_NO_BARE_NUMBERS = "Passages with no word in them, such as bare dates, are left out."
_TOO_MANY_LINES = "The text is too long to compare line by line, so these are passages of any kind."


class Listing(NamedTuple):
    """The repeats to show."""

    repeats: list[Repeat]
    caveat: str  # what the list may lack
    fallback: str = ""  # why these are passages, if whole lines were wanted
    are_whole_lines: bool = False


def _line_mode(request: Request) -> _LineMode:
    if not has_lines(request.slp):
        return "passages"
    choice = request.view.get("whole")
    if choice in ("0", "1"):
        return "lines" if choice == "1" else "passages"
    return "lines if they tell" if text_kind(request.slp) == "code" else "passages"


def wants_whole_lines(request: Request) -> bool:
    return _line_mode(request) != "passages"


def listing(request: Request, top: int, min_length: int | None, sort: str) -> Listing:
    """Return the repeats to show. With a `min_length`, those that chance explains are listed too."""
    key = (top, min_length, sort, _line_mode(request))
    return request.loaded.repeats.get(key, lambda: _search(request.slp, *key))


def listing_for_map(request: Request, panel: Panel) -> Listing | None:
    """Return the repeats that save most, or None if the text is large and the map is to be painted first."""
    slp = request.slp
    key = (_REPEATS_BESIDE_MAP, None, "saved", _line_mode(request))
    is_large = slp.rule_count >= jit.COMPILE_FROM or slp.length >= _SLOW_LENGTH_FACTOR * jit.COMPILE_FROM
    if key not in request.loaded.repeats and is_large and not request.run_now_or_defer(panel):
        return None
    return listing(request, _REPEATS_BESIDE_MAP, min_length=None, sort="saved")


def run_for(slp: SLP, repeat: Repeat) -> Run | None:
    """Return the run as which a listed repeat is told, or None if it is told as separate copies."""
    known = _known_runs(slp)
    key = (repeat.position, repeat.length, repeat._line_count)
    if key not in known:
        known[key] = run_of(repeat)
    return known[key]


@cached_on_argument
def _known_runs(slp: SLP) -> dict[tuple[int, int, int], Run | None]:
    return {}


def _outline(slp: SLP) -> tuple[int, ...]:
    """Return the text's length and first symbols. A sample is known by these in a notebook or an offline page too."""
    return (slp.length, *slp.values(0, min(slp.length, _OUTLINE_SYMBOLS)).tolist())


@functools.cache
def _sample_outlines() -> set[tuple[int, ...]]:
    return {_outline(formats.sample(name)) for name in samples()}


def _search(slp: SLP, top: int, min_length: int | None, sort: str, mode: _LineMode) -> Listing:
    is_sample = _outline(slp) in _sample_outlines()

    def search(whole_lines: bool) -> tuple[list[Repeat], str]:
        return repeats_with_caveat(
            slp,
            top,
            min_length,
            sort,
            whole_lines=whole_lines,
            beyond_chance=min_length is None and not is_sample,
            without_indentation=has_lines(slp),
            whole_words=text_kind(slp) in ("prose", "code") and not is_sample,
        )

    def passages_because(reason: str) -> Listing:
        repeats, caveat = search(whole_lines=False)
        if min_length is None and text_kind(slp) == "code":
            wordy = [repeat for repeat in repeats if _has_word(slp, repeat)]
            if 0 < len(wordy) < len(repeats):
                repeats = wordy
                caveat = f"{caveat} {_NO_BARE_NUMBERS}"
        return Listing(repeats, caveat, reason if repeats else "")

    if mode == "passages":
        return passages_because("")
    try:
        lines = Listing(*search(whole_lines=True), are_whole_lines=True)
    except LimitError:
        return passages_because(_TOO_MANY_LINES)
    if not lines.repeats:
        return passages_because(_NO_EQUAL_LINES)
    if mode == "lines if they tell" and _equal_lines_are_trifling(slp):
        return passages_because(_FEW_EQUAL_LINES)
    return lines


def _has_word(slp: SLP, repeat: Repeat) -> bool:
    """Whether the repeat says something. In a log the date heads the list otherwise, since every line has it."""
    beginning = slp.values(repeat.position - 1, min(repeat.length, _SYMBOLS_SEARCHED_FOR_WORD))
    return _WORD.search(slp.alphabet.to_bytes(beginning).decode(errors="replace")) is not None


@cached_on_argument
def _equal_lines_are_trifling(slp: SLP) -> bool:
    """Whether the text's equal lines are accidents, as when a log has the same event twice in one second.

    The answer is for the text, so that a change of order does not switch between lines and passages.
    """
    lines, _ = repeats_with_caveat(slp, _REPEATS_BESIDE_MAP, None, "saved", whole_lines=True)
    if not lines or any(repeat._line_count >= _LINES_IN_TELLING_BLOCK for repeat in lines):
        return False
    passages, _ = repeats_with_caveat(slp, 1, None, "saved", beyond_chance=True, without_indentation=True)
    return bool(passages) and passages[0].saved > _TRIFLING_RATIO * lines[0].saved
