"""Hints for mistakes that damage every rule in the same way, such as swapped children or ids that are off by one.

Such a mistake garbles the whole text, so the edits say little. But there are few such mistakes. A *trial*
undoes one of them in a copy of the bodies, and the mistake is named if the copy derives the original. A wrong
guess usually fails within the first few symbols, so many can be tried.

An array `symbols` is such a copy of `grammar.symbols`. It holds all bodies, one after another, with a rule as its
index and a terminal as the negative number `~value`. An *id* is the compressor's own number for a terminal or a
rule, and a *reference* is a rule's id in a body. The *start sequence* is the start rule's body. `path_symbols` are
the body symbols on the path from the start rule down to the first difference, if there is one.

>>> import slpviz
>>> grammar = slpviz.from_rules({256: b"ba", 257: b"dc"}, [256, 257, 256]).written
>>> try_known_mistakes(Numbering(grammar), np.frombuffer(b"abcdab", np.uint8), path_symbols=[]).message
'every rule has its children swapped. Undoing that fixes the whole text.'
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slpviz.diagnostics.hints.id_ranges import BYTE_WRAP_POINTS
from slpviz.diagnostics.hints.numbering import Numbering
from slpviz.diagnostics.hints.wording import hint
from slpviz.grammar import Grammar, to_slp
from slpviz.support import progress
from slpviz.support.errors import Finding, SlpError
from slpviz.support.jit import kernel

# A trial that does not fix everything is judged by the text's *opening*, since edit distance is quadratic.
_OPENING_SYMBOLS = 1024
_MIN_SYMBOLS_TO_JUDGE = _OPENING_SYMBOLS // 8  # in a shorter text, an improvement could be chance
_GARBLED_SHARE = 0.25  # the opening must be more wrong than this, for a partial fix to be worth naming
_MIN_IMPROVEMENT = 3  # and the trial must divide the wrong share by more than this

_MAX_THRESHOLDS_FROM_PATH = 6  # each costs two more trials
_MIN_THRESHOLD_BITS = 9  # the first power of two above the bytes
_MAX_STEPS_PER_SYMBOL = 16  # pair rules need about 3; this leaves a margin for unit rules and empty ones


class Trial(NamedTuple):
    """A guess at the mistake. `code`, `seen` and `cause` are the parts of its hint."""

    code: str
    seen: str
    symbols: np.ndarray | None  # `grammar.symbols` with the mistake undone, or None if that is impossible
    cause: str = ""


def try_known_mistakes(
    numbering: Numbering, original: np.ndarray | None, path_symbols: list[int]
) -> Finding | None:
    """Return a hint for the first trial that makes the grammar right, or else for one that nearly does.

    Without an original, a trial succeeds if it makes the rules valid and leaves none unused.
    """
    grammar = numbering.grammar
    trials = _possible_trials(numbering, path_symbols)
    if original is not None:
        return _best_trial_hint(grammar, trials, original)
    for trial, symbols in trials:
        if _makes_rules_valid(grammar, symbols):
            return hint(trial.code, f"it looks as if {trial.seen}", trial.cause)
    return None


def _best_trial_hint(
    grammar: Grammar, trials: Iterator[tuple[Trial, np.ndarray]], original: np.ndarray
) -> Finding | None:
    """Return a certain hint if a trial derives the original. Else name the one that most improves its opening."""
    wrong_before = 0.0
    if len(original) >= _MIN_SYMBOLS_TO_JUDGE:
        wrong_before = _wrong_share_of_opening(grammar, grammar.symbols, original)
    share_to_beat = wrong_before / _MIN_IMPROVEMENT if wrong_before > _GARBLED_SHARE else 0.0

    best_hint = None
    for trial, symbols in trials:
        if _derives(grammar, symbols, original):
            return hint(trial.code, trial.seen, trial.cause, certain=True)
        if not share_to_beat:
            continue
        wrong_after = _wrong_share_of_opening(grammar, symbols, original)
        if wrong_after < share_to_beat:
            share_to_beat = wrong_after
            seen = (
                f"it looks as if {trial.seen}: undoing that fixes most of the text's beginning, "
                f"from {wrong_before:.0%} wrong to {wrong_after:.0%}"
            )
            best_hint = hint(trial.code, seen, trial.cause)
    return best_hint


def _possible_trials(numbering: Numbering, path_symbols: list[int]) -> Iterator[tuple[Trial, np.ndarray]]:
    """Yield each trial whose mistake can be undone without leaving a rule undefined, with its symbols."""
    for trial in _all_trials(numbering, path_symbols):
        progress.report("trying common mistakes", None)
        if trial.symbols is not None and trial.symbols.max(initial=-1) < numbering.grammar.rule_count:
            yield trial, trial.symbols


def _all_trials(numbering: Numbering, path_symbols: list[int]) -> Iterator[Trial]:
    yield from _signed_byte_trials(numbering)
    yield from _reversal_trials(numbering.grammar)
    yield from _shift_trials(numbering, path_symbols)


def _signed_byte_trials(numbering: Numbering) -> Iterator[Trial]:
    """Undo a signed char, which makes the bytes from 0x80 up negative. Their lowest 8 bits are still right."""
    ids = numbering.symbol_ids
    is_negative_byte = np.any([(ids >= wrap - 2**7) & (ids < wrap) for wrap in BYTE_WRAP_POINTS], axis=0)
    indexes = np.flatnonzero(is_negative_byte & ~np.isin(ids, numbering.defined_ids))
    if len(indexes):
        symbols = numbering.grammar.symbols.copy()
        symbols[indexes] = ~(ids[indexes] & 0xFF)
        yield Trial("signed-bytes", "bytes from 0x80 up are taken as negative", symbols, "a signed char")


def _reversal_trials(grammar: Grammar) -> Iterator[Trial]:
    """Undo bodies that were written backwards. Programs often write the start sequence with code of its own."""
    sizes = np.diff(grammar.offsets)
    is_start = np.arange(grammar.rule_count) == grammar.start
    indexes = np.arange(len(grammar.symbols))
    first_plus_last_index = np.repeat(grammar.offsets[:-1] + grammar.offsets[1:] - 1, sizes)
    mirrored_indexes = first_plus_last_index - indexes
    for is_reversed, seen in (
        ((sizes == 2) & ~is_start, "every rule has its children swapped"),
        (sizes == 2, "every rule has its children swapped"),
        (~is_start, "every rule's right-hand side is reversed"),
        (is_start, "the start sequence is reversed"),
        (sizes > 1, "every right-hand side is reversed, the start sequence too"),
    ):
        sources = np.where(np.repeat(is_reversed, sizes), mirrored_indexes, indexes)
        yield Trial("swapped", seen, grammar.symbols[sources])


def _shift_trials(numbering: Numbering, path_symbols: list[int]) -> Iterator[Trial]:
    """Undo ids that are all off by the same amount, as when one part of a program counts from 0 and another from 1."""
    symbols = numbering.grammar.symbols
    ids = numbering.symbol_ids
    is_reference = numbering.is_reference
    is_terminal = symbols < 0
    scopes = _scopes(numbering.grammar)

    for shift in _likely_shifts(numbering):
        is_by_one = abs(shift) == 1
        code = "off-by-one" if is_by_one else "shifted-ids"
        direction = "low" if shift > 0 else "high"
        amount = "one" if is_by_one else f"{abs(shift):,}"
        error = f"too {direction} by {amount}"

        # If references are too low, those to the first rules look like terminals.
        reference_masks = [is_reference]
        may_be_reference = is_terminal & (ids >= numbering.first_id - shift) & (ids < numbering.first_id)
        if may_be_reference.any():
            reference_masks.append(is_reference | may_be_reference)
        for where, is_in_scope in scopes.items():
            for mask in reference_masks:
                seen = f"every reference to a rule{where} is {error}"
                yield Trial(code, seen, numbering.shift_ids(mask & is_in_scope, shift))

        seen = f"every id, of a terminal or a rule, is {error}"
        yield Trial(code, seen, numbering.shift_ids(is_reference | is_terminal, shift))
        if not is_by_one:
            continue

        shifted_values = np.maximum(~symbols + shift, 0)
        yield Trial(code, f"every terminal is {error}", np.where(is_terminal, ~shifted_values, symbols))
        for threshold in _likely_thresholds(numbering, path_symbols):
            seen = f"every reference from id {threshold:,} on is {error}"
            shifted = numbering.shift_ids(is_reference & (ids >= threshold), shift)
            yield Trial(code, seen, shifted, "an id that is skipped or given twice")


def _scopes(grammar: Grammar) -> dict[str, np.ndarray]:
    """Return masks of the parts of `grammar.symbols` to which a mistake may be confined. A key words its part."""
    sizes = np.diff(grammar.offsets)
    is_in_start = np.repeat(np.arange(grammar.rule_count) == grammar.start, sizes)
    is_first_in_body = np.arange(len(grammar.symbols)) == np.repeat(grammar.offsets[:-1], sizes)
    return {
        "": np.ones_like(is_in_start),
        " in the rules": ~is_in_start,
        " in the start sequence": is_in_start,
        " as a left child": is_first_in_body & ~is_in_start,
        " as a right child": ~is_first_in_body & ~is_in_start,
    }


def _likely_shifts(numbering: Numbering) -> list[int]:
    """Return ±1, and the shifts that take the lowest reference to the first rule or the highest to the last."""
    shifts = [1, -1]
    references = numbering.referenced_ids
    if len(references):
        shifts += [numbering.first_id - int(references[0]), numbering.last_id - int(references[-1])]
    return [shift for shift in dict.fromkeys(shifts) if shift]


def _likely_thresholds(numbering: Numbering, path_symbols: list[int]) -> list[int]:
    """Return ids from which on the references may be off by one.

    Such a shift tends to begin at a power of two, where a code gets wider or a table grows. It may also show
    as an unused rule, whose id was skipped, or as a rule on the path to the first difference.
    """
    powers = [2**bits for bits in range(_MIN_THRESHOLD_BITS, numbering.last_id.bit_length())]
    thresholds = [threshold for power in powers for threshold in (power, power - 1)]
    unused_ids = numbering.defined_ids[~np.isin(numbering.defined_ids, numbering.referenced_ids)]
    if len(unused_ids):
        thresholds.append(int(unused_ids[0]) + 1)
    top_symbols = path_symbols[:_MAX_THRESHOLDS_FROM_PATH]
    thresholds += [int(numbering.rule_ids[symbol]) for symbol in top_symbols if symbol >= 0]
    return [threshold for threshold in dict.fromkeys(thresholds) if threshold > numbering.first_id]


def _makes_rules_valid(grammar: Grammar, symbols: np.ndarray) -> bool:
    """Whether these symbols differ from the grammar's, derive a text, and leave no rule unused."""
    used_rule_count = len(np.unique(symbols[symbols >= 0]))
    if used_rule_count < grammar.rule_count - 1 or np.array_equal(symbols, grammar.symbols):
        return False
    try:
        slp = to_slp(replace(grammar, symbols=symbols, findings=[]))
    except SlpError:
        return False
    return bool((slp.rule_of >= 0).all())


def _derives(grammar: Grammar, symbols: np.ndarray, original: np.ndarray) -> bool:
    """Whether the grammar derives exactly the original if its bodies hold these symbols."""
    no_output = np.zeros(0, np.int64)
    _, is_equal = _expand_or_match(grammar.offsets, symbols, grammar.start, original, no_output)
    return is_equal


def _wrong_share_of_opening(grammar: Grammar, symbols: np.ndarray, original: np.ndarray) -> float:
    """Return the edit distance, from 0 to 1, between the original's opening and what these symbols derive."""
    from rapidfuzz.distance import Levenshtein

    opening = np.empty(_OPENING_SYMBOLS, np.int64)
    size, _ = _expand_or_match(grammar.offsets, symbols, grammar.start, original[:0], opening)
    return Levenshtein.normalized_distance(opening[:size].tolist(), original[:_OPENING_SYMBOLS].tolist())


@kernel
def _expand_or_match(
    offsets: np.ndarray, symbols: np.ndarray, start: int, text: np.ndarray, output: np.ndarray
) -> tuple[int, bool]:
    """Expand written rules into `output` until it is full or, if that is empty, for as long as they match `text`.

    Return the number of symbols that were written or matched, and whether the rules derive exactly `text`.
    The rules may be broken, so this also stops in a cycle, and after far more steps than the text needs.

    Rule k's body is `symbols[offsets[k] : offsets[k + 1]]`, and `start` is the start rule. Here rule 0 is the
    terminals 7 and 8, and the start is rule 0 twice:

    >>> offsets, symbols = np.array([0, 2, 4]), np.array([~7, ~8, 0, 0])
    >>> _expand_or_match(offsets, symbols, 1, np.array([7, 8, 7, 9]), np.zeros(0, int))
    (3, False)
    """
    rule_count = len(offsets) - 1
    # A stack of the bodies being read: the index in `symbols` at which each goes on, and at which it ends.
    cursors = [offsets[start]]
    ends = [offsets[start + 1]]
    done = 0
    # The last two terms allow for entering and leaving every rule, however short the text.
    max_steps = _MAX_STEPS_PER_SYMBOL * (len(text) + len(output)) + 4 * len(offsets) + len(symbols)
    for _ in range(max_steps):
        if not 0 < len(cursors) <= rule_count + 1:  # finished, or so deep that it must be in a cycle
            break
        if cursors[-1] == ends[-1]:
            cursors.pop()
            ends.pop()
            continue
        symbol = symbols[cursors[-1]]
        cursors[-1] += 1
        if 0 <= symbol < rule_count:
            cursors.append(offsets[symbol])
            ends.append(offsets[symbol + 1])
        elif done < len(output):
            output[done] = ~symbol
            done += 1
        elif done < len(text) and text[done] == ~symbol:
            done += 1
        else:
            return done, False
    return done, len(cursors) == 0 and done == len(text)
