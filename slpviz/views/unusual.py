"""The list of unusual stretches that stands beside the map."""

from slpviz.grammar import SLP
from slpviz.grammar.lines import describe_place
from slpviz.mining.summary import unit
from slpviz.mining.unusual import UnusualStretch, listing, unusual
from slpviz.support import jit
from slpviz.support.errors import LimitError
from slpviz.support.integers import counted, digits
from slpviz.support.markup import Content, el
from slpviz.views import controls
from slpviz.views.panel import Download, Panel, Request
from slpviz.views.reading import passage

_MAX_STRETCHES = 20  # as many as the command lists
_SYMBOLS_IN_CARD = 240  # a few lines of a log
_TOKENS_IN_CARD = 30  # words or integers
_CACHE_KEY = "unusual"


def list_for_map(request: Request, panel: Panel) -> Content:
    """Return a card for each unusual stretch, and add the list to the panel's downloads.

    For a large grammar the first answer is a placeholder, so that the map is painted before the search.
    """
    slp = request.slp
    memo = request.loaded.repeats
    is_large = slp.length >= jit.COMPILE_FROM  # the search then has to load its compiled loops
    if _CACHE_KEY not in memo and is_large and not request.run_now_or_defer(panel):
        return el("p.faint", "Looking…", role="status")
    try:
        stretches, cards = memo.get(_CACHE_KEY, lambda: _stretches_and_cards(slp))
    except LimitError as error:
        return el("p.faint", controls.sentence(str(error)))
    panel.downloads["What is unusual"] = [
        Download("CSV", "unusual.csv", lambda: b"".join(listing.as_csv(slp, stretches))),
        Download("JSON", "unusual.json", lambda: b"".join(listing.as_json(slp, stretches))),
    ]
    if not stretches:
        return el("p", listing.NOTHING_FOUND)
    buttons = []
    for stretch, card in zip(stretches, cards, strict=True):
        change = _go_to(stretch)
        buttons.append(controls.tab(card, change, request.view.get("select") == change["select"], "repeat"))
    return [el("p.faint", listing.MEANING), buttons]


def _stretches_and_cards(slp: SLP) -> tuple[list[UnusualStretch], list[Content]]:
    stretches = unusual(slp, _MAX_STRETCHES)
    return stretches, [_card(slp, stretch) for stretch in stretches]


def _card(slp: SLP, stretch: UnusualStretch) -> Content:
    place = describe_place(slp, stretch.position)
    max_symbols = _TOKENS_IN_CARD if slp.alphabet.separator else _SYMBOLS_IN_CARD
    return [
        el("span.faint", f"{place}, {counted(stretch.length, unit(slp))}"),
        passage(slp, stretch.position - 1, stretch.length, max_symbols),
    ]


def _go_to(stretch: UnusualStretch) -> controls.Change:
    """Return the change that selects the stretch, and zooms out so that it is in view."""
    first, last = digits(stretch.position), digits(stretch.position + stretch.length - 1)
    return {**controls.select_change(f"span:{first}-{last}"), "range": None}
