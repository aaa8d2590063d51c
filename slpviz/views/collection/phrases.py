"""The phrases that are typical of some records: of the main groups, of one branch, or of each of a pair."""

from collections.abc import Sequence

import numpy as np

from slpviz.grammar import SLP
from slpviz.mining.profiles import Phrase, defaults, profiles
from slpviz.mining.profiles.phrases import focus
from slpviz.support.errors import LimitError
from slpviz.support.integers import brief, counted, digits, percent_of
from slpviz.support.keeping import kept
from slpviz.support.markup import Content, Html, el
from slpviz.views import controls
from slpviz.views.collection.clustered import Clustered, rows_change
from slpviz.views.panel import Panel, Request
from slpviz.views.reading import passage

_MAX_PHRASES = 20  # as many as the command lists
_PHRASES_OF_A_GROUP = 8
_PHRASES_OF_A_PAIR = 6
_NAMES_OF_A_GROUP = 3
_CHARACTERS_IN_LIST = 120
_CHARACTERS_IN_CHIP = 26  # above a pair
_CHARACTERS_IN_LINE = 36  # of a group's card
_CHARACTERS_IN_CARD = 60  # once it has so many, no further phrase is added
_CHARACTERS_PER_WORD = 6  # on average, with its space
_NOTHING = "No phrase stands out."


def of_main_groups(request: Request, panel: Panel, records: Clustered) -> Content:
    """Return a card for each main group, with its first phrases. Those are found once the heat map is painted."""
    groups = [records.records_in(rows) for rows in records.main_groups]
    if not groups:
        return el("p", "No group of records stands out. Click a name to see what is typical of that record.")
    memo = request.loaded.memo
    key = ("phrases of the main groups", records.choice)
    typical: Sequence[Content] = ["Looking…"] * len(groups)
    if key in memo or request.run_now_or_defer(panel):
        typical = memo.get(key, lambda: [_first_phrases(request, records, members) for members in groups])
    cards = []
    for rows, members, first_phrases in zip(records.main_groups, groups, typical, strict=True):
        card = [el("b", _in_brief(records, members)), el("div", first_phrases)]
        cards.append(controls.button(card, rows_change("branch", rows), "repeat.group"))
    return [
        el("h3", "The main groups, and what is typical of each"),
        el("p.faint", "Click one for more, or any branch or name of the tree."),
        el("div.listed", cards, data_key="groups"),
    ]


def of_branch(request: Request, records: Clustered, rows: range) -> Content:
    """Return the phrases that tell a branch from all other records."""
    members = records.records_in(rows)
    others = _others(records, members)
    here = "this record" if len(members) == 1 else f"these {len(members):,} records"
    rest = "the other one" if len(others) == 1 else f"the other {len(others):,}"
    heading = el("div.phrase-heading", (el("span", word) for word in ("phrase", "here", "others")))
    buttons = _buttons(request, members, others, _MAX_PHRASES, rows_change("branch", rows))
    return [
        el("div.row", controls.button("‹ All groups", rows_change("branch", None))),
        el("h3", "Typical of ", _in_brief(records, members)),
        el(
            "p.faint",
            f"How often each phrase occurs in {here}, and in {rest}{_strands(request.slp)}. "
            f"{_share_sentence(records, members)}Click a phrase to see it in the text.",
        ),
        el("div.listed", heading, buttons, data_key=str(rows)),
    ]


def _share_sentence(records: Clustered, members: Sequence[int]) -> str:
    """Say how large the group is, since a phrase can be typical of a small one with the lower of its two counts."""
    total = int(records.totals.sum())
    if not total:
        return ""
    share = percent_of(int(records.totals[members].sum()), total)
    return f"The order allows for this group being {share} of all the text. "


def of_pair(request: Request, records: Clustered, left: int, right: int) -> Html:
    """Return a few phrases that tell each of two records from the other."""
    way_back = {"pair": f"{left + 1}-{right + 1}"}
    columns = (
        el(
            "div",
            el("b", "Typical of ", records.names[one]),
            el("span.faint", f" (times here : in the other{_strands(request.slp)})"),
            el(
                "div.row",
                _buttons(request, [one], [other], _PHRASES_OF_A_PAIR, way_back, _CHARACTERS_IN_CHIP),
            ),
        )
        for one, other in ((left, right), (right, left))
    )
    return el("div.typical-of-each", columns)


def _strands(slp: SLP) -> str:
    return ", on either strand" if defaults.has_two_strands(slp) else ""


def _typical(request: Request, members: Sequence[int], others: Sequence[int], top: int) -> list[Phrase]:
    slp = request.slp
    counts = request.loaded.profiles.get(
        "phrases", lambda: profiles(slp, defaults.for_phrases(slp), defaults.has_two_strands(slp))
    )
    question = (tuple(members), tuple(others), top)
    return kept(counts, question, lambda: counts.distinctive_among(np.array(members), np.array(others), top))


def _others(records: Clustered, members: Sequence[int]) -> list[int]:
    return sorted(set(range(records.count)) - set(members))


def _first_phrases(request: Request, records: Clustered, members: Sequence[int]) -> Content:
    try:
        # As many as the branch's own list has, which the next click then finds ready.
        found = _typical(request, members, _others(records, members), _MAX_PHRASES)
    except LimitError as error:
        return controls.sentence(str(error))
    shown = []
    room = _CHARACTERS_IN_CARD
    for phrase in found[:_PHRASES_OF_A_GROUP]:
        if room > 0:
            shown.append(_text(request.slp, phrase, _CHARACTERS_IN_LINE))
            room -= min(phrase.length * _symbol_width(request.slp), _CHARACTERS_IN_LINE)
    return shown or el("span.faint", _NOTHING)


def _buttons(
    request: Request,
    members: Sequence[int],
    others: Sequence[int],
    top: int,
    way_back: controls.Change,
    max_characters: int = _CHARACTERS_IN_LIST,
) -> Content:
    """Return a button for each phrase, which shows it on the map. `way_back` keeps this view in the address."""
    try:
        found = _typical(request, members, others, top)
    except LimitError as error:
        return el("p", controls.sentence(str(error)))
    buttons = []
    for phrase in found:
        span = f"span:{digits(phrase.position)}-{digits(phrase.position + phrase.length - 1)}"
        on_map = {
            **controls.select_change(span),
            "stage": "map",
            "range": None,
            "list": "found",
            "hits": None,
        }
        content = [
            _text(request.slp, phrase, max_characters),
            el("b.times", brief(phrase.count)),
            el("span.times", brief(phrase.count_against)),
        ]
        tip = f"{counted(phrase.count, 'time')} here, against {brief(phrase.count_against)}"
        buttons.append(controls.button(content, {**way_back, **on_map}, "repeat.phrase", title=tip))
    return buttons or el("p", _NOTHING)


def _symbol_width(slp: SLP) -> int:
    return _CHARACTERS_PER_WORD if slp.alphabet.separator else 1


def _text(slp: SLP, phrase: Phrase, max_characters: int) -> Html:
    """Return a phrase for a list. In a sequence, the letters that make the difference are marked and kept in view."""
    offset = phrase.position - 1
    marked = focus(slp, phrase, defaults.for_phrases(slp))
    if marked is None:
        # A passage is shown without its outer line ends. But "The" may be typical only at the start of a line.
        prefix = "↵" if phrase.text[:1] in ("\n", b"\n") else ""
        return passage(slp, offset, phrase.length, max_characters // _symbol_width(slp), prefix)
    letters = slp.alphabet.show(slp.values(offset, phrase.length))
    context = (max_characters - len(marked)) // 2 - 1  # on each side, where "…" takes one more
    before, after = letters[: marked.start], letters[marked.stop :]
    return el(
        "span.passage.dna",
        before if len(before) <= context else "…" + before[-context:],
        el("mark", letters[marked.start : marked.stop]),
        after if len(after) <= context else after[:context] + "…",
    )


def _in_brief(records: Clustered, members: Sequence[int]) -> str:
    """Name a few records, as in "a, b and c", or say how many there are and name one."""
    names = [records.names[record] for record in members[:_NAMES_OF_A_GROUP]]
    if len(members) > _NAMES_OF_A_GROUP:
        return f"{len(members):,} records, such as {names[0]}"
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
