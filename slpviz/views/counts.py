"""The Counts tab: a table of the q-grams to search and sort. `_columns` lists its columns.

An *entry* is an index into the `Counts`, which lists the distinct q-grams by their leftmost position.
`matching` holds the entries that pass the filters, and is None if there is no filter.
"""

import math
from typing import NamedTuple

import numpy as np

from slpviz.analysis.selection import gram_selector
from slpviz.counting import Counts, output
from slpviz.counting.counts import highest_first
from slpviz.drawing import charts
from slpviz.grammar.dna_detection import has_canonical_kmers
from slpviz.grammar.query import parse_query
from slpviz.grammar.text_kind import text_kind
from slpviz.mining.summary import unit
from slpviz.support import limits
from slpviz.support.integers import brief, counted, digits
from slpviz.support.keeping import kept
from slpviz.support.markup import Content, Html, el
from slpviz.views import blocks, controls, layout, tables, word_counts
from slpviz.views.panel import Download, Panel, Request
from slpviz.views.tables import Column
from slpviz.views.word_counts import CountedWords

_SORTS = {"count": "Most frequent", "rare": "Rarest", "position": "First to occur", "gram": "A–Z"}
_KINDS_WITH_KMERS = ("dna", "sequences")
_WORD_SHORTCUTS = {1: "words", 2: "word pairs", 3: "3-word phrases"}  # by q
_KMER_SHORTCUTS = (1, 3, 8, 21)  # single letters, codons, motifs, and the usual k for comparing genomes
_PAGES_SORTED_AT_ONCE = 8  # so that turning a page seldom needs another sort
_MAX_QUICK_TRIE_SYMBOLS = 10**6  # a larger trie is counted only after the rest of the page is painted
_MAX_ALPHABETICAL_SYMBOLS = 2 * 10**7  # sorting from A to Z has to expand every q-gram
# A download is made in memory, so it has a cap, and may take only a part of the memory limit.
_MAX_DOWNLOAD_BYTES = 5 * 10**8
_DOWNLOAD_MEMORY_DIVISOR = 4
_DOWNLOAD_BYTES_PER_ROW = 60  # an estimate of what a row takes besides its q-gram


class _Row(NamedTuple):
    entry: int
    gram: np.ndarray
    occurrences: int
    position: int  # of the leftmost occurrence


def _columns(
    request: Request, counts: Counts, highest_count: int, words: CountedWords | None
) -> list[Column[_Row]]:
    """Return the table's columns, from left to right."""
    slp = request.slp

    def gram(row: _Row) -> Content:
        if words:
            change = words.go_to(row.position)
        else:
            change = controls.select_change(gram_selector(slp, row.gram, row.position))
        return controls.button(el("code", counts.show(row.entry, 36)), change, "plain")

    def first_place(row: _Row) -> Content:
        if words:
            return blocks.place(words.text, words.position_in_text(row.position))
        return blocks.place(slp, row.position)

    def bar(row: _Row) -> Content:
        return el("i", style=f"width:{100 * row.occurrences / highest_count:.1f}%")

    return [
        Column(_gram_name(request), gram),
        Column("count", lambda row: blocks.number(row.occurrences, max_digits=45), "amount"),
        Column("", bar, "bar"),
        Column(blocks.place_heading(words.text if words else slp), first_place),
    ]


def panel(request: Request) -> Panel:
    """Return the Counts tab, or a placeholder if counting will take a while."""
    words = word_counts.counted_words(request)
    shortcuts = _shortcuts(request, counts_words=words is not None)
    if words:
        request = words.request
    view, analysis = request.view, request.analysis
    memo = request.loaded.memo_at(request.q)  # results that are kept from one click to the next
    is_dna = has_canonical_kmers(request.slp)
    canonical = is_dna and bool(view.get("canonical"))
    text_only = bool(request.loaded.algorithm)  # the rules of a plain text are slpviz's, and not the user's
    result = Panel()

    def laid_out(*content: Content) -> Content:
        if words:  # nothing is selected among them, so the table stands alone
            return el("div", content)
        return layout.around_table(request, result, *content, text_only=text_only)

    is_counted = ("highest", canonical) in memo  # stored below, once the counts are there
    trie_size = analysis.stats.trie_size or 0
    if not is_counted and trie_size > _MAX_QUICK_TRIE_SYMBOLS and not request.run_now_or_defer(result):
        placeholder = el("p.faint", f"Counting, with {brief(trie_size)} symbols to read…")
        result.body = laid_out(placeholder)
        return result

    counts = analysis.canonical_counts if canonical else analysis.counts
    search = view.get("search").lower() if words else view.get("search")
    listing = _list_page(request, counts, canonical, search)
    highest_count = memo.get(("highest", canonical), lambda: int(counts.counts.max(initial=1)))
    tools = _tools(request, listing, is_dna)
    table = _table(request, counts, listing.entries, highest_count, words)
    refusal = None
    if _fits_in_download(counts, listing.min_count):
        result.downloads["Counts"] = _downloads(counts, listing.min_count)
    else:
        refusal = el("p.faint", "There are too many rows to download. Raise “At least” to keep fewer.")
    pager = tables.pager(listing.page, listing.match_count, "rows")
    if not listing.match_count and len(counts):
        table = el("p", "Nothing matches. Clear “Search”, or lower “At least”.")
    summary = _summary(request, counts, canonical, are_bare_words=words is not None)
    result.body = laid_out(shortcuts, tools, summary, table, pager, refusal)
    if len(counts):
        result.charts = [
            lambda: memo.get(("spectrum", canonical), lambda: charts.spectrum(counts.spectrum()))
        ]
    return result


class _Listing(NamedTuple):
    """The view's filters, order and page, and the entries that they lead to."""

    search: str
    min_count: int
    match_count: int  # how many q-grams pass the two filters
    sorts: dict[str, str]  # those of `_SORTS` that are on offer
    sort: str
    page: int
    entries: list[int]  # on this page


def _list_page(request: Request, counts: Counts, canonical: bool, search: str) -> _Listing:
    """Filter and sort the q-grams as the view asks, and take out one page of them."""
    view = request.view
    memo = request.loaded.memo_at(request.q)
    min_count = view.number("min", default=1, minimum=1)
    filters = (canonical, search, min_count)
    matching = memo.get(("matching", *filters), lambda: _matching_entries(counts, search, min_count))
    match_count = len(counts) if matching is None else len(matching)

    sorts = dict(_SORTS)
    if match_count * request.q > _MAX_ALPHABETICAL_SYMBOLS:
        del sorts["gram"]
    sort = view.choice("sort", list(sorts))
    page = tables.current_page(view, match_count)
    top = math.ceil(page / _PAGES_SORTED_AT_ONCE) * _PAGES_SORTED_AT_ONCE * tables.PAGE_SIZE
    order = memo.get(("order", *filters, sort, top), lambda: _sort_entries(counts, matching, sort, top))
    entries = order[tables.page_slice(page)].tolist()
    return _Listing(search, min_count, match_count, sorts, sort, page, entries)


def _matching_entries(counts: Counts, search: str, min_count: int) -> np.ndarray | None:
    """Return the entries that contain `search` and occur often enough. With no filter, None stands for all."""
    entries = counts.containing(parse_query(search, counts.slp)) if search else None
    if min_count == 1:
        return entries
    if entries is None:
        return np.flatnonzero(counts.counts >= min_count)
    return entries[counts.counts[entries] >= min_count]


def _sort_entries(counts: Counts, matching: np.ndarray | None, sort: str, top: int) -> np.ndarray:
    """Return the first `top` of the matching entries, in the order `sort`, which is a key of `_SORTS`."""
    values = counts.counts if matching is None else counts.counts[matching]
    if sort == "position":
        order = np.arange(min(top, len(values)))
    elif sort == "gram":
        order = _alphabetical_order(counts, matching)[:top]
    elif sort == "count":
        order = highest_first(values, top)
    else:
        rarity = values.max(initial=0) - values + 1  # at least 1, since `highest_first` leaves out zeros
        order = highest_first(rarity, top)
    return order if matching is None else matching[order]


def _alphabetical_order(counts: Counts, matching: np.ndarray | None) -> np.ndarray:
    """Return the permutation that sorts the matching entries by their q-grams."""
    grams = counts.windows.grams(counts.window_ends if matching is None else counts.window_ends[matching])
    if words := counts.slp.alphabet.words:
        rank_of_word = np.argsort(np.argsort(np.array(words)))
        grams = rank_of_word[grams]
    if not len(grams):
        return grams.ravel()
    # With big-endian symbols, comparing two rows as raw bytes compares them symbol by symbol.
    as_bytes = grams.astype(">u4").view(f"V{4 * counts.q}").ravel()
    return np.argsort(as_bytes)


def _tools(request: Request, listing: _Listing, is_dna: bool) -> Html:
    """Return the row of controls for filtering and sorting."""
    first_page = {"rows": None}
    sorts = (
        controls.Option(name, {**first_page, "sort": key}, key == listing.sort)
        for key, name in listing.sorts.items()
    )
    tools = [
        controls.field("Search", "search", listing.search, also=first_page, placeholder="any part", size=12),
        controls.field("At least", "min", digits(listing.min_count), also=first_page, size=3),
        controls.chooser("Sort", sorts),
    ]
    if is_dna:
        tip = "Count both strands together: AAC and its reverse complement GTT become one k-mer"
        tools.append(controls.toggle("Canonical", "canonical", request.view, tip))
    return el("div.row", tools)


def _gram_name(request: Request) -> str:
    """Return what one row is called: "word", "3-word phrase", "8-mer" or "3-gram"."""
    q = brief(request.q)
    if request.slp.alphabet.kind == "words":
        return "word" if request.q == 1 else f"{q}-word phrase"
    return f"{q}-mer" if text_kind(request.slp) in _KINDS_WITH_KMERS else f"{q}-gram"


def _shortcuts(request: Request, counts_words: bool) -> Html:
    """Return a button for each thing that people commonly count. `counts_words` is for a text of characters."""
    is_words = request.slp.alphabet.kind == "words"
    kind = text_kind(request.slp)
    new_q: controls.Change = {**controls.select_change(selector=None), "rows": None, "search": None}

    def shortcut(name: str, q: int, of_words: bool) -> Html:
        change = {**new_q, "q": digits(q), "words": "1" if of_words and not is_words else None}
        return controls.tab(
            name, change, is_pressed=of_words == (is_words or counts_words) and q == request.q
        )

    buttons = []
    if is_words or word_counts.is_on_offer(request):
        buttons += [shortcut(name, q, of_words=True) for q, name in _WORD_SHORTCUTS.items()]
    if kind in _KINDS_WITH_KMERS:
        buttons += [shortcut(f"{q}-mers", q, of_words=False) for q in _KMER_SHORTCUTS]
    elif not is_words:
        name = unit(request.slp)
        buttons += [shortcut(f"{name}s", 1, of_words=False), shortcut(f"3-{name} pieces", 3, of_words=False)]
    return el(
        "div.row",
        el("span.faint", "Count"),
        el("div.tabs", buttons, role="group", aria_label="What to count"),
        el("span.faint", "For another length, change q above."),
    )


def _summary(request: Request, counts: Counts, canonical: bool, are_bare_words: bool) -> Html:
    """Return the line above the table, which gives the totals and says what was counted."""
    name = _gram_name(request)
    if request.q > request.slp.length:
        return el("p", f"The text has only {counted(request.slp.length, 'symbol')}, so it has no {name}.")
    note = ""
    if canonical:
        note = "Each is counted on both strands; a selection marks only one."
    elif are_bare_words:
        note = "Case is ignored. Here punctuation divides words too, and not only spaces as in the summary."
    elif request.slp.alphabet.kind == "words":
        note = "A word is whatever stands between blanks, so case and punctuation matter."
    elif text_kind(request.slp) in word_counts.KINDS_WITH_WORDS:
        note = "␣ is a space, and ↵ is the end of a line."
    return el("p.faint", f"{counted(len(counts), f'different {name}')}, {brief(counts.total)} in all. {note}")


def _table(
    request: Request, counts: Counts, entries: list[int], highest_count: int, words: CountedWords | None
) -> Html:
    """Return the table of these entries, with the selected q-gram's row marked. `highest_count` fills a bar."""
    selected = request.selection.gram

    def is_selected(row: _Row) -> bool:
        return selected is not None and selected.tolist() == row.gram.tolist()

    def draw() -> tables.Table[_Row]:
        rows = (
            _Row(entry, counts.gram_of(entry), int(counts.counts[entry]), counts.position_of(entry))
            for entry in entries
        )
        return tables.Table(_columns(request, counts, highest_count, words), rows, style="counts")

    return kept(request.analysis, ("counts", counts.windows.is_canonical, *entries), draw).html(is_selected)


def _fits_in_download(counts: Counts, min_count: int) -> bool:
    row_count = len(counts) if min_count == 1 else int(np.count_nonzero(counts.counts >= min_count))
    max_bytes = min(_MAX_DOWNLOAD_BYTES, limits.MEMORY_BYTES.value // _DOWNLOAD_MEMORY_DIVISOR)
    return row_count * (counts.q + _DOWNLOAD_BYTES_PER_ROW) <= max_bytes


def _downloads(counts: Counts, min_count: int) -> list[Download]:
    """Offer what `slpviz count --min-count` prints, whatever the search and the order on the page."""

    def as_csv() -> bytes:
        ranked = output.row_blocks(counts, counts.ranked_window_ends(top=None, min_count=min_count))
        return b"".join(output.as_csv(counts.text, ranked))

    def as_json() -> bytes:
        ranked = output.row_blocks(counts, counts.ranked_window_ends(top=None, min_count=min_count))
        return b"".join(output.as_json(counts.text, counts.q, counts.total, len(counts), ranked))

    kind = "canonical-counts" if counts.windows.is_canonical else "counts"
    stem = f"q{brief(counts.q)}-{kind}"
    return [Download("CSV", f"{stem}.csv", as_csv), Download("JSON", f"{stem}.json", as_json)]
