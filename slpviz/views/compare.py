"""The Compare page: the grammar in view beside uploaded ones, and beside its text under other compressors.

An uploaded plain text is compared as a text instead, and gets the view of `changes`.

A grammar's *cuts* show how it divides a short stretch of the text into pieces, each a rule or a single symbol.
"""

import functools
from collections.abc import Iterator

from slpviz.compressors import COMPRESSORS, recompress
from slpviz.diagnostics import compared_texts, comparing, comparison_table, conclusion
from slpviz.drawing import charts
from slpviz.formats import detect, packing
from slpviz.formats.opening import ReadOptions
from slpviz.formats.source import from_uploads
from slpviz.formats.texts import of_string
from slpviz.grammar import SLP, to_slp
from slpviz.grammar.plain_text import PlainText
from slpviz.mining.changes.comparing import TextComparison, compare_texts, text_of
from slpviz.mining.changes.tokens import NamedText
from slpviz.support.errors import LimitError, SlpError
from slpviz.support.integers import brief, digits
from slpviz.support.markup import Content, Html, el, table
from slpviz.support.visible import on_one_line, shortened, show_symbols
from slpviz.views import blocks, changes, controls, figure_table
from slpviz.views.panel import Panel, Request

_MAX_SYMBOLS_TO_RUN_ALL = 20_000  # for a longer text, running every compressor unasked would delay the page
_NOTHING_TO_COMPARE = (
    "Different compressors make different rules of the same text. Choose one above to see whose are smaller, "
    "or add another version of the text to see what changed."
)
_CHART_NAMES = {"trie_size": blocks.TRIE_SIZE, "dup": blocks.DUP}  # by the field of the statistics
_NO_COMPRESSORS = "none"  # for the parameter `with`, where an empty value would mean the default
_GRAM_ROWS = "grams"  # the value of the parameter `list` that unfolds the rows and the charts for each q


def panel(request: Request) -> Panel:
    """Return the Compare page. The parameter `with` lists the compressors to run.

    The one-off action `drop` first removes the uploaded grammars from the workspace.
    """
    slp, view = request.slp, request.view
    if "drop" in request.workspace.actions:
        request.workspace.compared_files = {}
    try:
        uploads = _read_uploads(request)
        for name, content in reversed(uploads.items()):
            if isinstance(content, PlainText):
                return Panel(
                    _show_texts(request, name, content, [other for other in uploads if other != name])
                )
    except SlpError as error:
        return Panel([_text_tools(request), controls.message(controls.sentence(str(error)), "error")])
    available = [name for name in COMPRESSORS if name != request.loaded.algorithm]
    chosen = _chosen_compressors(request, available)
    tools = [_way_to_records(request), _tools(request, available, chosen)]
    start = view.number("from", default=1, minimum=1, maximum=slp.length) if view.get("from") else None
    try:
        grammars = {_own_name(request): slp} | dict(_other_grammars(request, uploads, chosen))
        if len(grammars) < 2:
            return Panel([tools, el("p", _NOTHING_TO_COMPARE)])
        comparison = _compare(request, grammars, start)
    except SlpError as error:
        return Panel([tools, controls.message(controls.sentence(str(error)), "error")])
    figures = _show_comparison(comparison, _shows_gram_rows(request))
    result = Panel([tools, _conclusion(comparison), _changes_between(request, grammars, comparison), figures])
    if _shows_gram_rows(request) and slp.length > 1:
        result.charts = [functools.partial(_chart, comparison, figure) for figure in _CHART_NAMES]
    return result


def _way_to_records(request: Request) -> Content:
    """In a collection, lead to the tab that compares its records, which is what most visitors came for."""
    index = request.slp.record_index
    if index is None or index.count < 2 or request.workspace.compared_files:
        return None
    is_pair = index.count == 2
    label = "See what changed between the two" if is_pair else "See which are alike"
    button = controls.button(label, {"page": None, "stage": "collection", "rows": None})
    sentence = f"This input holds {brief(index.count)} texts, and this page takes them as one. "
    return controls.message([sentence, button], "aside")


def _shows_gram_rows(request: Request) -> bool:
    return request.view.get("list") == _GRAM_ROWS


def _own_name(request: Request) -> str:
    """Name the grammar in view. If it was made from a plain text, its compressor is what sets it apart."""
    return request.loaded.algorithm or request.loaded.title


def _chosen_compressors(request: Request, available: list[str]) -> list[str]:
    """Return those that the view names. The default is all of them, unless the text is long or there are uploads."""
    runs_all = request.slp.length <= _MAX_SYMBOLS_TO_RUN_ALL and not request.workspace.compared_files
    names = request.view.get("with", " ".join(available) if runs_all else "").split()
    return [name for name in available if name in names]


def _tools(request: Request, available: list[str], chosen: list[str]) -> Html:
    """Return the row of controls, with a button that switches each compressor on or off."""
    toggles = []
    for name in available:
        after_click = sorted(set(chosen) ^ {name})
        toggles.append(controls.tab(name, {"with": " ".join(after_click) or _NO_COMPRESSORS}, name in chosen))
    return el(
        "div.row",
        el("span.faint", "Compress this text with"),
        el("div.tabs", toggles),
        controls.button("Leave out the uploads", {"drop": "1"}) if request.workspace.compared_files else None,
        controls.bounds_toggle(request.view),
        el("span.spacer"),
        controls.share_buttons(request.view, can_download=False),
    )


def _other_grammars(
    request: Request, uploads: dict[str, SLP | PlainText], compressors: list[str]
) -> Iterator[tuple[str, SLP]]:
    """Yield a name and an SLP for each upload and each compressor. A name that is taken gets a suffix."""
    memo = request.loaded.compared_grammars
    title = _own_name(request)
    for name, content in uploads.items():
        if isinstance(content, SLP):
            yield f"{name} (upload)" if name == title else name, content
    for name in compressors:
        label = f"{name} (built in)" if name == title or name in uploads else name
        yield label, memo.get(name, functools.partial(recompress, request.slp, name))


def _group_uploads(files: dict[str, bytes]) -> dict[str, dict[str, bytes]]:
    """Group the files by grammar. Each stands alone, except that a .R and a .C file form a pair.

    >>> _group_uploads({"a.C.xz": b"", "a.R": b"", "b.slp": b""})
    {'a.R': {'a.C.xz': b'', 'a.R': b''}, 'b.slp': {'b.slp': b''}}
    """
    groups: dict[str, dict[str, bytes]] = {}
    for name, data in files.items():
        stem, _, suffix = packing.without_suffix(name).rpartition(".")
        grammar_name = f"{stem}.R" if suffix in ("R", "C") else name
        groups.setdefault(grammar_name, {})[name] = data
    return groups


def _read_uploads(request: Request) -> dict[str, SLP | PlainText]:
    """Return each upload by its name, the latest last. A plain one is read as the input in view was."""
    loaded = request.loaded

    def read(files: dict[str, bytes]) -> SLP | PlainText:
        source = from_uploads(files)
        is_beside_text = loaded.origin.symbols is not None
        try:
            content = compared_texts.open_compared(source, ReadOptions(), is_beside_text).content
        except SlpError:
            if loaded.origin.symbols == "bytes" and detect.find_grammar(source) is None:
                return compared_texts.read_like(request.slp, of_string(source.data), source)
            content = detect.read(source)  # its errors suggest no options, which only the input in view has
        if isinstance(content, PlainText):
            return compared_texts.read_like(request.slp, content, source)
        return to_slp(content)

    return {
        name: loaded.compared_grammars.get(tuple(files.items()), functools.partial(read, files))
        for name, files in _group_uploads(request.workspace.compared_files).items()
    }


def _text_tools(request: Request) -> Html:
    return el(
        "div.row",
        controls.button("Leave out the uploads", {"drop": "1", "rows": None}),
        el("span.spacer"),
        controls.share_buttons(request.view, can_download=False),
    )


def _show_changes(request: Request, comparison: TextComparison) -> Content:
    """Only the text in view has a map. Its places fit that map unless its characters were turned into bytes."""
    fits_map = comparison.old.text.length == request.slp.length
    return changes.show(request.view, comparison, (0 if fits_map else None, None))


def _show_texts(request: Request, name: str, text: PlainText, left_out: list[str]) -> Content:
    """Return what changed from the text in view to an uploaded one. `left_out` names the other uploads."""
    own_name = on_one_line(request.loaded.origin.name)
    other_name = f"{own_name} (upload)" if on_one_line(name) == own_name else on_one_line(name)

    def compute() -> tuple[PlainText, TextComparison]:
        return text, compare_texts(text_of(own_name, request.slp), NamedText(other_name, text))

    _, comparison = request.loaded.compared_texts.get(id(text), compute)  # it is kept, so that its id is too
    note = None
    if left_out:
        note = controls.message(
            f"Two texts are compared at a time, so this leaves out {', '.join(left_out)}. "
            "To see which of several texts are alike, drop them all together on the page The text.",
            "aside",
        )
    return [_text_tools(request), note, _show_changes(request, comparison)]


def _changes_between(request: Request, grammars: dict[str, SLP], result: comparing.Comparison) -> Content:
    """Return what changed from the text in view to that of the first grammar which has another."""
    other = next((grammar.name for grammar in result.grammars if grammar.first_difference), None)
    if other is None:
        return None
    own_name = request.loaded.origin.name
    pair = {own_name: request.slp, f"{other} (upload)" if other == own_name else other: grammars[other]}
    try:
        _, comparison = request.loaded.compared_texts.get(
            id(grammars[other]), lambda: (pair, compared_texts.compare_texts_of(pair))
        )
    except LimitError as error:
        return el("p.faint", controls.sentence(str(error)))
    return [
        el("h3", "What changed in the text"),
        _show_changes(request, comparison),
        el("h3", "The grammars"),
    ]


def _compare(request: Request, grammars: dict[str, SLP], start: int | None) -> comparing.Comparison:
    """Compare the grammars, or return the cached result. Their cuts are shown from position `start`."""
    qs = [request.q]
    if _shows_gram_rows(request):
        qs = sorted({request.q, *(q for q in comparing.DEFAULT_QS if q <= request.slp.length)})
    bounds = bool(request.view.get("bounds"))

    def compute() -> tuple[dict[str, SLP], comparing.Comparison]:
        # The grammars are cached with the result, so that no other object can take an id that is in the key.
        return grammars, comparing.compare(grammars, qs, start=start, gram_length=request.q, bounds=bounds)

    key = ("compare", *map(id, grammars.values()), request.q, len(qs), start, bounds)
    _, comparison = request.loaded.memo.get(key, compute)
    return comparison


def _show_comparison(comparison: comparing.Comparison, shows_gram_rows: bool) -> list[Content]:
    """Return the figures, the cuts and the q-grams that differ."""
    names = [grammar.name for grammar in comparison.grammars]
    sections = comparison_table.grammar_sections(comparison.grammars)
    if shows_gram_rows:
        sections.append(comparison_table.gram_section(comparison.grammars))
    fold = controls.button(
        "Hide the work of counting q-grams" if shows_gram_rows else "Show the work of counting q-grams",
        {"list": None if shows_gram_rows else _GRAM_ROWS},
        aria_expanded=controls.aria_bool(shows_gram_rows),
    )
    start_field = controls.field("from position", "from", digits(comparison.stretch_start), size=12)
    return [
        el("div.scrolling", figure_table.table(names, sections)),
        el("div.row", fold, el("span.faint", "The best of each row is in bold.")),
        el("div.row", el("h3", "How each grammar divides the text"), start_field),
        _cuts(comparison),
        el(
            "div.legend", "A blue piece is one rule; point at it for its name. A grey one is a single symbol."
        ),
        _differing_grams(comparison, names),
    ]


def _conclusion(comparison: comparing.Comparison) -> Html:
    """Return the box at the top. It leads with the smallest grammar, unless the texts differ."""
    verdict, smallest = conclusion.verdict(comparison), conclusion.smallest(comparison)
    rules = list(conclusion.rule_sentences(comparison))
    headline, *rest = [smallest, *rules, verdict] if comparison.same_text else [verdict, *rules, smallest]
    paragraphs = [el("p", el("b", headline)), el("p", " ".join(rest))]
    return controls.message(paragraphs, "right" if comparison.same_text else "warning")


def _cuts(comparison: comparing.Comparison) -> Content:
    """Return a grid with a row for each grammar and a column for each symbol, in which a rule spans its symbols."""
    cells = []
    for grammar in comparison.grammars:
        cells.append(el("span.name", shortened(grammar.name, 30)))
        for rule, text in grammar.pieces:
            tag = "span.piece.rule" if len(text) > 1 else "span.piece"
            symbols = (el("code", show_symbols(text[k : k + 1])) for k in range(len(text)))
            cells.append(el(tag, symbols, title=rule, style=f"grid-column:span {len(text)}"))
    width = max(sum(len(text) for _, text in grammar.pieces) for grammar in comparison.grammars)
    columns = f"max-content repeat({max(width, 1)},minmax(max-content,1.9em))"
    return el("div.cuts", cells, style=f"grid-template-columns:{columns}")


def _differing_grams(comparison: comparing.Comparison, grammar_names: list[str]) -> Content:
    """Return a table of the q-grams on whose counts the grammars disagree, if there are any."""
    rows = [
        [el("code", shortened(show_symbols(gram), 40)), *map(brief, counts)]
        for gram, counts in comparison.differing_grams
    ]
    if not rows:
        return None
    title = el("h3", f"The {brief(comparison.gram_length)}-grams whose counts differ most")
    return el("div.scrolling", title, table(["q-gram", *grammar_names], rows))


def _chart(comparison: comparing.Comparison, figure: str) -> charts.Spec:
    """Plot one field of the statistics, such as `trie_size`, against q, with a line for each grammar."""
    series = {
        grammar.name: [(row.q, getattr(row, figure)) for row in grammar.stats if row.note is None]
        for grammar in comparison.grammars
    }
    name = _CHART_NAMES[figure]
    return charts.to_spec(charts.lines(series, "symbols"), f"{name.capitalize()}: symbols at each q")
