"""Hints from what most edits have in common: a period, a threshold, a run, a symbol, or a place in the rules.

None of these is certain. Each function is one heuristic, and its docstring says why it points to its cause.

- The *start sequence* is the start rule's body, and a *start symbol* is one terminal or rule in it.
- A *gap* is an edit in which text is only missing or only extra. In a run it fits in several places: it is given
  at the rightmost, and could *slide* left by up to `edit.slack` symbols.
- `mismatch.paths` has the steps from the start rule down to each edit, as far as known. A step's `symbol` is the
  body symbol that it goes to, which is a rule's index or, if negative, a terminal.
- An *id* is the compressor's own number for a rule, such as 256 for R256. `numbering` holds them.
- An argument `edits` is `mismatch.aligned_edits`, and `edit_count` is their number. `short_edits` are those of up to
  `_SHORT_EDIT` symbols.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from slpviz.diagnostics.hints.numbering import BYTE_VALUES, NO_ID, Numbering
from slpviz.diagnostics.hints.periods import find_period
from slpviz.diagnostics.hints.significance import MAJORITY_SHARE, MAX_CHANCE, is_majority
from slpviz.diagnostics.hints.wording import RUN_CAUSE, hint, near_power_of_two, show_share
from slpviz.diagnostics.mismatch import Mismatch
from slpviz.diagnostics.written_tree import Step
from slpviz.support.alignment import Edit
from slpviz.support.errors import Finding
from slpviz.support.integers import counted, percent

_MIN_ALIKE = 3  # edits, for a pattern whose chance is not computed; two are alike too easily
_SHORT_EDIT = 64  # symbols; a longer edit contains so many that it says little about any one of them
_MAX_GAP_SYMBOLS = 1 << 16  # that are expanded to see whether a gap repeats something
_SAMPLE_SIZE = 100_000  # about this many symbols of the original are enough to estimate a frequency
_MAX_CHANCE_PER_EDIT = 0.5  # a more common symbol stands at most edits anyway
_MAX_RUN_UNIT = 4  # symbols; the longest phrase whose repeats are recognized at an unaligned edit
_MIN_DERAILED_SYMBOLS = 256  # a shorter ending can be mostly wrong through a single edit

_BLOCK_CAUSE = "how the input is cut into blocks or a buffer is refilled"
_TABLE_CAUSE = "a table, a counter or a code width that ends there, or what happens when it is full"


def find_hints(mismatch: Mismatch, numbering: Numbering) -> Iterator[Finding]:
    """Yield a hint for each pattern that the edits show, best first. Each is computed only when it is asked for."""
    periodic = _periodic_hint(mismatch)
    # Edits at every multiple of 4,096 also begin at a power of two, so a threshold counts only without a period.
    if periodic:
        yield periodic
    elif threshold := _rule_threshold_hint(mismatch, numbering) or _offset_threshold_hint(
        mismatch, numbering
    ):
        yield threshold
    edits = mismatch.aligned_edits  # without a last edit that only stands for what could not be aligned
    if len(edits) > 1:
        yield from _repetition_hints(mismatch, edits)
        yield from _same_symbol_hints(mismatch, edits)
        yield from _reordering_hints(mismatch, edits)
    # An edit at the end of a block may lie inside a sound rule, which would then seem to be misused.
    if not periodic:
        yield from _wrong_rule_hints(mismatch)


def find_weak_hints(mismatch: Mismatch) -> Iterator[Finding]:
    """Yield hints for when `find_hints` has none. They only say which part of the compressor to look at."""
    yield from _overlong_run_hints(mismatch)
    yield from _derailment_hints(mismatch)
    yield from _place_in_body_hints(mismatch)


def _periodic_hint(mismatch: Mismatch) -> Finding | None:
    """Detect edits at regular intervals, in the text or in the start sequence.

    A text has no reason to go wrong every 4,096 symbols, but a program that handles it in blocks of that size
    has. An edit may begin at the end of a block or end there, so both are tried.
    """
    edits = mismatch.aligned_edits
    # A span is the lowest and the highest offset at which an edit may begin, or end.
    begins = [(edit.offset - edit.slack, edit.offset) for edit in edits]
    ends = [(edit.end - edit.slack, edit.end) for edit in edits]
    start_indexes = dict.fromkeys(path[0].index_in_body for path in mismatch.paths[: len(edits)])
    for spans, unit, cause in (
        (begins, "symbols", _BLOCK_CAUSE),
        (ends, "symbols", _BLOCK_CAUSE),
        (
            [(index, index) for index in start_indexes],
            "symbols of the start sequence",
            "how its buffer is flushed",
        ),
    ):
        period = find_period(spans)
        if period is None:
            continue
        are_alike = len({(edit.kind, edit.cost) for edit in edits}) == 1
        if are_alike and period.hits == len(edits):
            cost = edits[0].cost
            subject = "one symbol is" if cost == 1 else f"{counted(cost, 'symbol')} are"
            seen = f"{subject} {edits[0].kind} every {period.length:,} {unit}, {counted(period.hits, 'time')}"
        else:
            seen = f"{show_share(period.hits, len(spans))} come at intervals of {period.length:,} {unit}"
        return hint("periodic", seen, cause)
    return None


def _rule_threshold_hint(mismatch: Mismatch, numbering: Numbering) -> Finding | None:
    """Detect that all is right until the rules' ids reach a power of two.

    That is where a table fills up or an id outgrows its bits. It shows in one of two ways. Either only the start
    symbols above that id are wrong, or the text is right until that id is first used, as with a compressor that
    makes rules while it reads. The power may count from 0, or from the first rule.
    """
    lowest_wrong_id = _lowest_wrong_start_id(mismatch, numbering)
    highest_right_id = _highest_id_before_difference(mismatch, numbering)
    for base in (0, numbering.first_id):
        # Not every rule stands in the start sequence, so the lowest wrong one may be off by up to 1%.
        power = near_power_of_two(lowest_wrong_id - base, tolerance=max(2, (lowest_wrong_id - base) // 100))
        # Here and below, a power within the tolerance of 256 is no threshold: it is only where the rules begin.
        if power and base + power > BYTE_VALUES + 2:
            evidence = f"no start symbol below id {lowest_wrong_id:,} is wrong"
            return hint("threshold", f"it begins at {_show_nth_rule(power, base)}: {evidence}", _TABLE_CAUSE)
        power = near_power_of_two(highest_right_id - base, tolerance=3)
        if power and base + power > BYTE_VALUES + 3:
            evidence = f"all is right until id {highest_right_id:,} has been used"
            return hint("threshold", f"it begins at {_show_nth_rule(power, base)}: {evidence}", _TABLE_CAUSE)
    return None


def _lowest_wrong_start_id(mismatch: Mismatch, numbering: Numbering) -> int:
    """Return the lowest id of a start symbol that has an edit, or NO_ID unless most edits lie in rules."""
    start_symbols = [path[0].symbol for path in mismatch.paths if path]
    ids = [numbering.rule_ids[symbol] for symbol in start_symbols if symbol >= 0]
    if len(ids) < MAJORITY_SHARE * len(mismatch.paths):
        return NO_ID
    return int(min(ids, default=NO_ID))


def _highest_id_before_difference(mismatch: Mismatch, numbering: Numbering) -> int:
    """Return the highest id of a rule whose first occurrence begins before the first difference, or NO_ID."""
    slp = mismatch.slp
    is_earlier = (slp.rule_of >= 0) & (slp.first_offsets[slp.rule_of] < mismatch.prefix_length)
    return int(numbering.rule_ids[is_earlier].max(initial=NO_ID))


def _show_nth_rule(number: int, base: int) -> str:
    return f"the {number:,}th rule, counted from id {base}" if base else f"rule {number:,}"


def _offset_threshold_hint(mismatch: Mismatch, numbering: Numbering) -> Finding | None:
    """Detect that the first edit comes at a power of two, in the text or in the start sequence.

    That is where a first block ends, or an index overflows. A compressor such as LZW makes one rule for each
    start symbol, so there the first rule's id plus the number of start symbols is the size of its table.
    """
    first_edit = mismatch.edits[0]
    power = near_power_of_two(first_edit.offset) or near_power_of_two(first_edit.offset - first_edit.slack)
    if power:
        seen = f"all is right for about the first {power:,} symbols"
        return hint("threshold", seen, f"{_BLOCK_CAUSE}, or an index with too few bits")

    first_path = mismatch.paths[0]
    right_symbols = first_path[0].index_in_body if first_path else 0
    table_size = numbering.first_id + right_symbols
    power = near_power_of_two(right_symbols) or near_power_of_two(table_size, minimum=2 * BYTE_VALUES)
    if power:
        seen = f"all is right for the first {right_symbols:,} start symbols, which nears a limit of {power:,}"
        return hint("threshold", seen, _TABLE_CAUSE)
    return None


def _repetition_hints(mismatch: Mismatch, edits: list[Edit]) -> Iterator[Finding]:
    """Detect that most edits add or drop repeats of what stands just before them.

    If a gap consists of copies of some unit, and can slide left by that unit's length, then the unit also stands
    in front of it. So a run has the wrong length or, if the original has the unit only once, it was written twice.
    """
    units = {}
    for edit in edits:
        if edit.slack:
            read_gap = mismatch.actual if edit.new_size else mismatch.expected
            unit = _repeated_unit(read_gap(edit, _MAX_GAP_SYMBOLS))
            if len(unit) <= edit.slack:
                units[edit] = unit
    if not is_majority(len(units), len(edits), _MIN_ALIKE):
        return
    share = show_share(len(units), len(edits))
    example = mismatch.quote(next(iter(units.values())))

    # The original has the unit twice or more if a copy is missing, or if two stand before the extra one.
    in_runs = sum(1 for edit, unit in units.items() if edit.size or edit.slack >= 2 * len(unit))
    if not is_majority(in_runs, len(edits)):
        seen = f"{share} are something written twice, such as {example}"
        yield hint("doubled", seen, "an index that does not advance, or pieces that overlap")
        return
    seen = f"{share} lie in a run of a symbol or a phrase, such as {example}"
    kinds = {edit.kind for edit in units}
    if len(kinds) == 1:
        error = "too short" if "missing" in kinds else "too long"
        if all(edit.cost == len(unit) for edit, unit in units.items()):
            error = f"one {error}"
        seen += f", and each such run is {error}"
    yield hint("runs", seen, RUN_CAUSE)


def _repeated_unit(values: np.ndarray) -> np.ndarray:
    """Return the shortest string of which `values` is a whole number of copies.

    Its length is the first offset after 0 at which `values` occurs in two copies of itself.

    >>> _repeated_unit(np.array([1, 2, 1, 2])).tolist(), _repeated_unit(np.array([1, 2, 1])).tolist()
    ([1, 2], [1, 2, 1])
    """
    data = values.tobytes()
    unit_bytes = (data + data).find(data, 1)
    if unit_bytes % values.itemsize:  # a match in the middle of a wide symbol
        return values
    return values[: unit_bytes // values.itemsize]


def _same_symbol_hints(mismatch: Mismatch, edits: list[Edit]) -> Iterator[Finding]:
    """Detect that most edits involve the same symbols, which the compressor then must treat specially.

    The sharpest pattern comes first: the same change everywhere, and then the same symbol at or beside each edit.
    The weakest are bytes from 0x80 up at each edit, and the same wrong text in place of different right ones.
    """
    short_edits = [edit for edit in edits if edit.cost <= _SHORT_EDIT]
    if same_change := _same_change_hint(mismatch, short_edits, len(edits)):
        yield same_change
        return

    original = mismatch.original
    sorted_sample = np.sort(original[:: max(1, len(original) // _SAMPLE_SIZE)])

    def is_significant(low: int, high: int, count: int) -> bool:
        """Whether `count` edits at the symbols from `low` to `high` are more than chance would put there."""
        occurrences = sorted_sample.searchsorted(high, "right") - sorted_sample.searchsorted(low)
        frequency = occurrences / max(len(sorted_sample), 1)
        # An edit of k symbols offers about k + 1 places for such a symbol, in it or beside it.
        chance_per_edit = float(frequency * np.mean([edit.cost + 1 for edit in short_edits]))
        return (
            is_majority(count, len(edits))
            and chance_per_edit < _MAX_CHANCE_PER_EDIT
            and chance_per_edit**count < MAX_CHANCE
        )

    surroundings = [_symbols_around(edit, original) for edit in short_edits]
    if symbol_counts := Counter(value for values in surroundings for value in values):
        value, count = symbol_counts.most_common(1)[0]
        if is_significant(value, value, count):
            shown = mismatch.slp.alphabet.show_briefly(value)
            seen = f'{show_share(count, len(edits))} are at or beside the symbol "{shown}"'
            yield hint("same-symbol", seen, "a value that doubles as a marker, or a wrong escape")
            return

    at_high_bytes = sum(max(values, default=0) >= 0x80 for values in surroundings)
    if mismatch.slp.alphabet.kind == "bytes" and at_high_bytes and is_significant(0x80, 0xFF, at_high_bytes):
        seen = f"{show_share(at_high_bytes, len(edits))} are at bytes from 0x80 up"
        yield hint("signed-bytes", seen, "a signed char, or a table of 128")
    if same_substitute := _same_substitute_hint(mismatch, short_edits, len(edits)):
        yield same_substitute


def _symbols_around(edit: Edit, original: np.ndarray) -> set[int]:
    """Return the symbols that the original has in an edit, wherever that may slide, or directly beside it.

    Of a long stretch, only the last `_SHORT_EDIT` symbols count.
    """
    begin = max(0, edit.offset - edit.slack - 1)
    return set(original[begin : edit.end + 1][-_SHORT_EDIT:].tolist())


def _same_change_hint(mismatch: Mismatch, short_edits: list[Edit], edit_count: int) -> Finding | None:
    """Detect that most edits turn one text into one other. The bug then depends on content, not on place."""
    changes = Counter(
        (mismatch.quote(mismatch.expected(edit)), mismatch.quote(mismatch.actual(edit)))
        for edit in short_edits
    )
    if not changes:
        return None
    (expected, actual), count = changes.most_common(1)[0]
    if not is_majority(count, edit_count, _MIN_ALIKE):
        return None
    if expected == '""':
        change = f"{actual} is extra"
    elif actual == '""':
        change = f"{expected} is missing"
    else:
        change = f"{expected} becomes {actual}"
    seen = f"{show_share(count, edit_count)} are the same: {change}"
    return hint("same-symbol", seen, "how that text is encoded or looked up")


def _same_substitute_hint(mismatch: Mismatch, short_edits: list[Edit], edit_count: int) -> Finding | None:
    """Detect that most edits give the same wrong text, which then cannot have come from the input."""
    substitutes = Counter(mismatch.quote(mismatch.actual(edit)) for edit in short_edits if edit.new_size)
    if not substitutes:
        return None
    substitute, count = substitutes.most_common(1)[0]
    if not is_majority(count, edit_count, _MIN_ALIKE):
        return None
    seen = f"in {show_share(count, edit_count)} the grammar gives {substitute}"
    return hint("same-symbol", seen, "a default or an unset value that is written out")


def _reordering_hints(mismatch: Mismatch, edits: list[Edit]) -> Iterator[Finding]:
    """Detect that the text has just the original's symbols, so that nothing was lost and only the order is wrong.

    Swapped children move symbols within one short edit. If most edits are not like that, whole blocks may
    have moved.
    """
    if mismatch.derived is None or not _is_permutation(mismatch.derived, mismatch.original):
        return
    local_swaps = sum(
        1 < edit.size == edit.new_size <= _SHORT_EDIT
        and _is_permutation(mismatch.expected(edit, _SHORT_EDIT), mismatch.actual(edit, _SHORT_EDIT))
        for edit in edits
    )
    cause = "children that are swapped, or a pair's key that ignores their order"
    if 2 * local_swaps <= len(edits):
        cause = f"blocks that are written in the wrong order, or {cause}"
    yield hint("reordered", "the text has all the original's symbols, in another order", cause)


def _is_permutation(a: np.ndarray, b: np.ndarray) -> bool:
    return len(a) == len(b) and np.array_equal(np.sort(a), np.sort(b))


def _edits_with_steps(mismatch: Mismatch) -> list[tuple[Edit, Step]]:
    """Return the edits whose place in the rules is known, each with the last step of the path to it."""
    edits_with_paths = zip(mismatch.aligned_edits, mismatch.paths, strict=False)
    return [(edit, path[-1]) for edit, path in edits_with_paths if path]


def _wrong_rule_hints(mismatch: Mismatch) -> Iterator[Finding]:
    """Detect that at least half of the edits lie in rules that are right elsewhere.

    Such a rule was made correctly and then used for some other text, so the bug is in looking rules up.
    """
    steps = [step for _, step in _edits_with_steps(mismatch)]
    misused_rules = [step.symbol for step in steps if mismatch.is_right_elsewhere(step.symbol)]
    if misused_rules and 2 * len(misused_rules) >= len(steps):
        seen = (
            f"in {show_share(len(misused_rules), len(steps))}, a rule that is right elsewhere stands for other "
            f"text, first {mismatch.grammar.names[misused_rules[0]]}"
        )
        yield hint(
            "wrong-rule", seen, "two phrases that share a hash or a key, a stale entry, or a damaged id"
        )


def _overlong_run_hints(mismatch: Mismatch) -> Iterator[Finding]:
    """Detect that the first edit carries on a run, where the texts could not be aligned to the end.

    Runs that grow can make a text too long to align, and the edits then have no slack to show it. So this tests
    directly whether the symbols just before and after the first difference repeat one short unit.
    """
    if mismatch.is_complete:
        return
    first_edit = mismatch.edits[0]
    before = mismatch.original[: first_edit.offset][-2 * _MAX_RUN_UNIT :]
    after = mismatch.actual(first_edit, _MAX_RUN_UNIT)
    if len(before) == 2 * len(after) > 0 and len(_repeated_unit(np.append(before, after))) <= _MAX_RUN_UNIT:
        unit = mismatch.quote(_repeated_unit(after))
        seen = f"the first difference is a run of {unit} that goes on for too long"
        yield hint("runs", seen, "a pair that overlaps itself, as in aaa, or a run's count")


def _derailment_hints(mismatch: Mismatch) -> Iterator[Finding]:
    """Detect that most of the text is wrong from the first edit on.

    A local mistake lets the text recover, but ids that are out of step spoil all that follows. If the text is
    wrong almost from its start, the original may simply be the wrong file.
    """
    offset = mismatch.edits[0].offset
    remaining = len(mismatch.original) - offset
    wrong_share = sum(edit.size for edit in mismatch.edits) / max(remaining, 1)
    if wrong_share <= 0.5 or remaining <= _MIN_DERAILED_SYMBOLS:
        return
    cause = "ids that the compressor and its output number differently"
    if offset < _SHORT_EDIT and wrong_share > MAJORITY_SHARE:
        yield hint(
            "derailed", "the two texts have next to nothing in common", f"a wrong original, or else {cause}"
        )
    else:
        seen = f"from position {offset + 1:,} on, {percent(min(wrong_share, 1))} of the text is lost"
        yield hint("derailed", seen, cause)


def _place_in_body_hints(mismatch: Mismatch) -> Iterator[Finding]:
    """Detect that most edits lie between start symbols, or at the last or the first symbol of a rule.

    Each of those places is written by its own part of a compressor, which is then the part to look at.
    """
    grammar = mismatch.grammar
    edits_with_steps = _edits_with_steps(mismatch)
    total = len(edits_with_steps)
    if total < _MIN_ALIKE:
        return
    missing_in_start = sum(
        step.rule == grammar.start and edit.kind == "missing" for edit, step in edits_with_steps
    )
    if is_majority(missing_in_start, total):
        seen = f"{show_share(missing_in_start, total)} are text missing between two start symbols"
        cause = "input that is skipped, or a phrase that is not written, as the next begins"
        yield hint("between-phrases", seen, cause)

    steps_in_rules = [step for _, step in edits_with_steps if step.rule != grammar.start]
    at_last = sum(step.index_in_body == len(grammar.body(step.rule)) - 1 for step in steps_in_rules)
    at_first = sum(step.index_in_body == 0 for step in steps_in_rules)
    for which, count in (("last", at_last), ("first", at_first)):
        if is_majority(count, total, _MIN_ALIKE):
            seen = f"{show_share(count, total)} are at the {which} symbol of a rule"
            yield hint("same-slot", seen, "where that symbol comes from as a rule is made")
