"""`compare`, which tells whether several grammars derive the same text, and how they differ in doing so."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from slpviz.counting import by_hashes
from slpviz.counting.counts import highest_first
from slpviz.counting.single import flat_windows, matches
from slpviz.counting.windows import Windows
from slpviz.diagnostics import comparison_table, conclusion
from slpviz.diagnostics.differing_rule import RuleDifference, compare_rules
from slpviz.diagnostics.first_difference import first_difference
from slpviz.grammar import SLP, Text, figures
from slpviz.grammar.fingerprints import Fingerprinter
from slpviz.grammar.occurrences import Node, nodes_within
from slpviz.grammar.recode import in_one_alphabet
from slpviz.mining.bounds import Bounds
from slpviz.mining.bounds import bounds as bounds_of
from slpviz.stages.boundaries import checked_q
from slpviz.stages.sizes import Stats, stats
from slpviz.support import limits, progress
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief, grouped
from slpviz.support.printing import Printed, aligned
from slpviz.support.visible import show_symbols

DEFAULT_QS = (2, 3, 5, 10, 20)

# The *stretch* is the part of the text for which the result shows how each grammar cuts it into rules.
_STRETCH_SYMBOLS = 40  # at two columns for each, that is about one line
_SYMBOLS_BEFORE_DIFFERENCE = _STRETCH_SYMBOLS // 4
_MAX_PIECE_SYMBOLS = _STRETCH_SYMBOLS // 2  # a longer rule is split, so that there are cuts to see

_MAX_DIFFERING_GRAMS = 10
_BYTES_PER_WINDOW_SYMBOL = 40  # an allowance for the joined windows, the hash table, the links and the totals


@dataclass(frozen=True)
class GrammarSummary:
    """One grammar of a `Comparison`.

    Attributes:
        name: Its key in the mapping that was compared, or else its number from "1".
        size: The number of symbols in all its bodies, which is `written.size`.
        first_difference: The first position, from 1, at which its text differs from the first grammar's, or None.
        stats: What `slpviz.stats` gives for each q.
        pieces: How it cuts the 40 symbols from `stretch_start` on, as the name and the text of each rule.
        bits: An estimate of its size in bits, if all symbols are coded in the same width.
        bounds: δ and z of its text, if they were asked for.
        written: Its `rules`, `start`, `size`, `height` and `runs`, as its author wrote it.
        mean_depth: How many written rules lie above a symbol of the text on average. None for the empty text.
        binary_mean_depth: The same for the binary form, whose other figures are in `stats`.
        same_rules: Whether it is not the first grammar, but has that one's rules, in any order and by any names.
        differing_rule: The one rule in which it differs from the first grammar, or None if there is not just one.
    """

    name: str
    size: int
    first_difference: int | None
    stats: tuple[Stats, ...]
    pieces: tuple[tuple[str, Text], ...]
    bits: int
    bounds: Bounds | None
    written: figures.WrittenFigures
    mean_depth: float | None
    binary_mean_depth: float | None
    same_rules: bool = False
    differing_rule: RuleDifference | None = None


@dataclass(frozen=True, repr=False)
class Comparison(Printed):
    """What `compare` found. It is true if `same_text`, and prints as `slpviz compare` does, without the changes.

    Attributes:
        same_text: Whether all the grammars derive the same text. False is certain.
        safety_bits: Different texts are taken for the same with probability at most 2^-`safety_bits`.
        grammars: A `GrammarSummary` for each grammar, in the order given.
        stretch_start: The position, from 1, at which each grammar's `pieces` begin.
        gram_length: The q of `differing_grams`.
        differing_grams: Up to ten q-grams, each with its count in every grammar. They are those whose counts
            differ most between the first grammar and the next one that has another text.
    """

    same_text: bool
    safety_bits: int
    grammars: tuple[GrammarSummary, ...]
    stretch_start: int
    gram_length: int
    differing_grams: tuple[tuple[Text, tuple[int, ...]], ...]
    _prints_tries: bool = False  # whether the printed table has its rows for each q

    def __bool__(self) -> bool:
        return self.same_text

    def _lines(self) -> Iterator[str]:
        yield conclusion.verdict(self)
        yield from conclusion.rule_sentences(self)
        yield conclusion.smallest(self)

        names = [grammar.name for grammar in self.grammars]
        sections = comparison_table.grammar_sections(self.grammars)
        if self._prints_tries:
            sections.append(comparison_table.gram_section(self.grammars))
        yield ""
        yield from comparison_table.text_lines(names, sections)
        if not self._prints_tries:
            yield "Give values of q to add the work of counting q-grams."

        yield ""
        yield f"Cuts from position {brief(self.stretch_start)}:"
        name_width = max(len(grammar.name) for grammar in self.grammars)
        for grammar in self.grammars:
            yield f"{grammar.name:<{name_width}}  {_show_cuts(grammar)}"

        if self.differing_grams:
            yield ""
            yield f"The {self.gram_length}-grams whose counts differ most:"
            gram_rows = [[show_symbols(gram), *map(grouped, counts)] for gram, counts in self.differing_grams]
            yield from aligned(["q-gram", *names], gram_rows, left=[0])


@progress.doing("comparing the grammars")
def compare(
    grammars: Mapping[str, SLP] | Iterable[SLP],
    qs: Iterable[int] | int = DEFAULT_QS,
    *,
    start: int | None = None,
    gram_length: int | None = None,
    bounds: bool = False,
) -> Comparison:
    """Tell whether two or more grammars derive the same text, and compare their sizes, without expanding them.

    Args:
        grammars: The SLPs, in a list or by name. Each text is compared with the first.
        qs: One or more values of q, for each of which the sizes of the tries are given. The result prints
            them only if this argument is passed.
        start: The position, from 1, of a short stretch for which the result shows how each grammar cuts it into
            rules. By default it is shortly before the first difference.
        gram_length: The length of the q-grams that are listed if their counts differ. By default it is the
            middle one of `qs`.
        bounds: Whether to add δ and z, which are lower bounds on a grammar's size. For these the text is
            expanded, if it is short enough.

    Returns:
        A `Comparison`. It is true if all the texts are the same, and prints their figures as `slpviz compare` does.

    Raises:
        SlpError: If there are fewer than two SLPs, a q is invalid, or `start` is outside the texts.
        LimitError: If the work would pass a limit on time or memory. This is a kind of `SlpError`.

    Example:
        >>> import slpviz
        >>> result = compare([slpviz.compress("abab"), slpviz.parse("S -> abba")], qs=2)
        >>> result.same_text, result.grammars[1].first_difference
        (False, 3)
        >>> result.grammars[0].written
        WrittenFigures(rules=1, start=2, size=4, height=2, runs=0)
        >>> dict(result.differing_grams)
        {'ab': (2, 1), 'bb': (0, 1)}
    """
    are_qs_chosen = qs is not DEFAULT_QS
    slps_by_name, qs = _check_arguments(grammars, qs)
    # Texts are compared in one alphabet, but each grammar's sizes are measured as it was given.
    recoded_slps = in_one_alphabet(list(slps_by_name.values()))
    first, *others = recoded_slps
    longest = max(slp.length for slp in recoded_slps)
    fingerprinter = Fingerprinter(longest, max(slp.rule_count for slp in recoded_slps))
    differences = [None, *(first_difference(fingerprinter, first, other) for other in others)]

    if start is None:
        earliest_difference = min(filter(None, differences), default=1)
        start = max(1, earliest_difference - _SYMBOLS_BEFORE_DIFFERENCE)
    if not 1 <= start <= max(longest, 1):
        raise SlpError("the stretch starts outside the texts")

    first_bounds = bounds_of(first) if bounds else None
    # Words need their common numbers. Recoding any other alphabet could change the bodies.
    given_slps = recoded_slps if first.alphabet.kind == "words" else list(slps_by_name.values())
    summaries = []
    for index, (name, slp) in enumerate(progress.steps("measuring each", slps_by_name.items())):
        recoded, difference = recoded_slps[index], differences[index]
        summary = summarize(name, slp, qs, bounds_of(recoded) if bounds and difference else first_bounds)
        summary = replace(summary, first_difference=difference, pieces=_cut_stretch(recoded, start))
        if index:
            same_rules, differing_rule = compare_rules(given_slps[0].written, given_slps[index].written)
            summary = replace(summary, same_rules=same_rules, differing_rule=differing_rule)
        summaries.append(summary)

    gram_length = qs[(len(qs) - 1) // 2] if gram_length is None else checked_q(gram_length)
    same_text = not any(differences)
    differing_grams = () if same_text else _count_differing_grams(recoded_slps, differences, gram_length)
    return Comparison(
        same_text=same_text,
        safety_bits=fingerprinter.safety_bits,
        grammars=tuple(summaries),
        stretch_start=start,
        gram_length=gram_length,
        differing_grams=differing_grams,
        _prints_tries=are_qs_chosen,
    )


def summarize(name: str, slp: SLP, qs: Iterable[int], bounds: Bounds | None = None) -> GrammarSummary:
    """Return the figures of one grammar by itself. It has no `pieces`, and differs from nothing."""
    written = figures.written_figures(slp)
    return GrammarSummary(
        name=name,
        size=written.size,
        first_difference=None,
        stats=tuple(stats(slp, q) for q in qs),
        pieces=(),
        bits=figures.estimated_bits(slp),
        bounds=bounds,
        written=written,
        mean_depth=figures.mean_depth(slp),
        binary_mean_depth=figures.binary_mean_depth(slp),
    )


def _check_arguments(
    grammars: Mapping[str, SLP] | Iterable[SLP], qs: Iterable[int] | int
) -> tuple[dict[str, SLP], list[int]]:
    """Return the grammars by name and the values of q in a list, or raise `SlpError`."""
    if not isinstance(grammars, Iterable) or isinstance(qs, SLP):
        raise SlpError("compare takes its grammars in one list, as in compare([a, b])")
    if isinstance(grammars, Mapping):
        slps_by_name = dict(grammars)
    else:
        slps_by_name = {str(number): slp for number, slp in enumerate(grammars, 1)}
    if not isinstance(qs, Iterable):
        qs = [qs]
    qs = [checked_q(q) for q in qs]
    if len(slps_by_name) < 2 or not qs or not all(isinstance(slp, SLP) for slp in slps_by_name.values()):
        raise SlpError("a comparison needs at least two grammars, as `load` returns them, and one q")
    return slps_by_name, qs


def _cut_stretch(slp: SLP, start: int) -> tuple[tuple[str, Text], ...]:
    """Cut a short stretch of text into the largest rules that lie inside it, and return each one's name and text.

    The stretch has `_STRETCH_SYMBOLS` symbols from position `start` on. The start rule, helper rules and long rules
    are cut further.
    """
    end = start + _STRETCH_SYMBOLS - 1

    def must_split(node: Node) -> bool:
        if slp.is_terminal(node.rule):
            return False
        is_inside = start <= node.start and node.end(slp) <= end
        is_long = slp.lengths[node.rule] > _MAX_PIECE_SYMBOLS
        is_helper = slp.cut[node.rule] != 0
        return bool(not is_inside or is_long or is_helper or node.rule == slp.root)

    rules = [node.rule for node in nodes_within(slp, start, end, must_split) if not must_split(node)]
    return tuple(
        (slp.name(rule), slp.alphabet.decode(slp.values(0, slp.lengths[rule], rule))) for rule in rules
    )


def _count_differing_grams(
    slps: list[SLP], differences: list[int | None], q: int
) -> tuple[tuple[Text, tuple[int, ...]], ...]:
    """Return the `differing_grams` of a `Comparison`. `differences` has each grammar's first difference.

    Making a grammar's windows costs far more than searching them, so it is done once for all the q-grams.
    """
    limits.Q.check(q, "q is")
    rival = next(index for index, difference in enumerate(differences) if difference)
    known_windows = {index: flat_windows(slps[index], q) for index in (0, rival)}
    grams = _most_differing_grams(slps[0], known_windows[0], slps[rival], known_windows[rival])
    columns = []
    for index, slp in enumerate(slps):
        windows = known_windows.pop(index) if index in known_windows else flat_windows(slp, q)
        columns.append([matches(windows, gram).total for gram in grams])
    return tuple(zip(map(slps[0].alphabet.decode, grams), zip(*columns, strict=True), strict=True))


def _most_differing_grams(a: SLP, windows_a: Windows, b: SLP, windows_b: Windows) -> np.ndarray:
    """Return a row for each of the q-grams whose counts in the two texts differ most.

    The windows of both grammars are counted together, those of `b` with negative weights. So each q-gram's
    total is the difference of its two counts.
    """
    symbol_count = len(windows_a.symbols) + len(windows_b.symbols)
    limits.check_memory(_BYTES_PER_WINDOW_SYMBOL * symbol_count, "comparing the q-grams")
    both = Windows(
        windows_a.q,
        symbols=np.concatenate([windows_a.symbols, windows_b.symbols]),
        run_starts=np.concatenate([windows_a.run_starts, windows_b.run_starts + len(windows_a.symbols)]),
        run_sizes=np.concatenate([windows_a.run_sizes, windows_b.run_sizes]),
        run_weights=np.concatenate([windows_a.run_weights, -windows_b.run_weights]),
        run_positions=np.zeros_like,  # no positions are asked for
        barriers=np.union1d(a.barriers, b.barriers),
    )
    count_differences = np.abs(both.totals(by_hashes.link_equal_windows(both), max(a.length, b.length)))
    window_ends = highest_first(count_differences, _MAX_DIFFERING_GRAMS)
    return both.grams(window_ends)


def _show_cuts(grammar: GrammarSummary) -> str:
    """Return the pieces as in "a b│c". A space or a cut follows every symbol, so that the grammars line up."""
    pieces = []
    for _, text in grammar.pieces:
        pieces.append(" ".join(show_symbols(text[offset : offset + 1]) for offset in range(len(text))))
    return "│".join(pieces)
