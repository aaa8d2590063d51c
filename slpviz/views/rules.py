"""The Rules tab: a table of the rules as they were written, and histograms of the grammar's shape.

`_columns` lists the table's columns. A column to sort by also needs a property of `RuleTable`, and that property's
name in `rule_table.SORT_KEYS`.
"""

import functools
from collections.abc import Callable

from slpviz.analysis.selection import rule_selector
from slpviz.drawing import charts, palette
from slpviz.drawing.scene import short_name
from slpviz.formats.tools import pairs
from slpviz.formats.writing import WRITERS
from slpviz.grammar import SLP
from slpviz.grammar.figures import written_figures
from slpviz.support.integers import brief, percent_of
from slpviz.support.keeping import kept
from slpviz.support.markup import Content, el
from slpviz.support.visible import shortened
from slpviz.views import blocks, controls, layout, tables
from slpviz.views.memo import Memo
from slpviz.views.panel import Download, Panel, Request
from slpviz.views.rule_table import SORT_KEYS, RuleTable, doubling_histogram
from slpviz.views.tables import Column

_FORMAT_OF_SUFFIX = {".slp": "slp", ".json": "json", ".R": "navarro", ".C": "navarro"}


def _columns(request: Request, data: RuleTable, sort: str) -> list[Column[int]]:
    """Return the table's columns, from left to right. A row is an index into the arrays of `data`."""
    slp = request.slp
    dup = request.analysis.stats.dup

    def name(row: int) -> Content:
        rule, written = int(data.rules[row]), int(data.written[row])
        if slp.origin[rule] == written:
            return controls.rule_button(slp, rule, preview=0)
        return _alias_button(slp, rule, slp.written.names[written])

    def body(row: int) -> Content:
        return el(
            "code.wrapping", shortened(slp.written.show_body(int(data.written[row]), max_symbols=6), 36)
        )

    def text(row: int) -> Content:
        return el("code.wrapping", slp.beginnings([int(data.rules[row])], 32))

    def share_of_dup(row: int) -> Content:
        share = int(data.dup[row])
        return el("span", percent_of(share, dup) if dup and share else "–", title=brief(share, max_digits=45))

    def number_column(heading: str, key: str, tip: str) -> Column[int]:
        return Column(
            _sort_button(heading, key, sort),
            lambda row: blocks.number(int(data.column(key)[row]), max_digits=9),
            tip=tip,
        )

    def first_place(row: int) -> Content:
        return blocks.place(slp, int(slp.first_offsets[data.rules[row]]) + 1)

    columns: list[Column[int]] = [
        Column("rule", name),
        Column("made of", body, tip="The rule's right-hand side"),
        Column("text", text),
        number_column("length", "length", "The symbols in the rule's text"),
        number_column(blocks.USES, "vocc", "How often the rule is used in unpacking the whole text"),
        number_column("depth", "depth", "The fewest steps from the start rule down to this one"),
        number_column("mentions", "users", "How often the rule's name stands in other rules"),
        Column(
            _sort_button("skipped", "dup", sort),
            share_of_dup,
            tip="The rule's share of the symbols that counting can skip (dup)",
        ),
    ]
    if blocks.has_places(slp):
        columns.append(Column(blocks.place_heading(slp), first_place))
    return columns


def _alias_button(slp: SLP, rule: int, name: str) -> Content:
    """Return a chip with the author's name for a run such as `A -> B^4`, which the SLP knows by another."""
    selection = controls.change_as_json(controls.select_change(rule_selector(slp, rule)))
    return el(
        "button.chip", short_name(name), style=f"background:{palette.fill(slp, rule)}", data_set=selection
    )


def _sort_button(heading: str, key: str, current_sort: str) -> Content:
    """Return a heading that sorts by its column, or stops doing so when it is pressed again."""
    if key == current_sort:
        return controls.button(f"{heading} ▾", {"sort": None, "rows": None}, "plain")
    return controls.button(heading, {"sort": key, "rows": None}, "plain")


def panel(request: Request) -> Panel:
    """Return the Rules tab."""
    view, slp = request.view, request.slp
    memo = request.loaded.memo
    relation = None if request.analysis.no_trie_reason else request.analysis.relation
    data = request.loaded.memo_at(request.q).get("rules", lambda: RuleTable(slp, relation))
    search = view.get("search")
    sort = view.choice("sort", ["", *SORT_KEYS])
    matching = memo.get(("matching rules", search), lambda: data.search(search))
    page = tables.current_page(view, len(matching))
    on_page = tables.page_slice(page)

    def draw_table() -> tables.Table[int]:
        rows = data.ordered(matching, sort or None, on_page.stop)[on_page].tolist()
        return tables.Table(_columns(request, data, sort), rows)

    def is_selected(row: int) -> bool:
        return bool(request.selection.rule_mark(int(data.rules[row])))

    field = controls.field(
        "Search", "search", search, also={"rows": None}, placeholder="name or text", size=16
    )
    table = kept(request.analysis, ("rules", search, sort, page), draw_table).html(is_selected)
    pager = tables.pager(page, len(matching), "rows")
    if not len(matching) and search:
        table = el("p", "No rule has that in its name or its text.")
    result = Panel()
    result.body = layout.around_table(
        request,
        result,
        el("div.row", field, el("span.faint", _count_rules(slp, len(data.rules)))),
        table,
        pager,
    )
    result.downloads["The grammar"] = _downloads(slp)
    if slp.length:
        result.charts = _histograms(data, memo)
    return result


def _count_rules(slp: SLP, row_count: int) -> str:
    """Give the grammar's figures, and say why the table has fewer rows than it has rules, if it has."""
    sentence = f"{written_figures(slp)}."
    if unlisted := slp.written.as_written.rule_count - row_count:
        sentence += f" Not listed: {unlisted:,} unused, empty or just another rule's name."
    return sentence


def _histograms(data: RuleTable, memo: Memo) -> list[Callable[[], charts.Spec]]:
    def lengths() -> charts.Spec:
        return memo.get("lengths", lambda: charts.histogram(doubling_histogram(data.length), "length"))

    def uses() -> charts.Spec:
        return memo.get("uses", lambda: charts.histogram(doubling_histogram(data.vocc), blocks.USES))

    return [lengths, uses]


def _downloads(slp: SLP) -> list[Download]:
    """Offer the grammar in each format that can hold it."""
    return [
        Download(suffix, f"grammar{suffix}", functools.partial(_grammar_file, slp, suffix))
        for suffix, format in _FORMAT_OF_SUFFIX.items()
        if format != "navarro" or pairs.can_hold(slp)
    ]


def _grammar_file(slp: SLP, suffix: str) -> bytes:
    files = WRITERS[_FORMAT_OF_SUFFIX[suffix]](slp)
    return files[suffix]
