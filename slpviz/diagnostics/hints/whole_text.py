"""Hints that name one operation which turns the whole original into the derived text.

The text may be cut short, padded, converted, recoded or filtered, or have runs of other lengths. Such bugs are
usually in how a compressor reads its input or finishes its output, and not in how it makes rules.

Of a text that ends early, `kept` is the part of the original that the grammar derives, and `lost` is the rest. An
argument `seen` is the hint's first part, which says what was seen; the function adds a likely cause. The *start
sequence* is the start rule's body. A hint is *certain* if undoing what it names makes the whole text right.
"""

from collections.abc import Iterator

import numpy as np

from slpviz.diagnostics.hints.wording import RUN_CAUSE, hint, near_power_of_two
from slpviz.diagnostics.mismatch import Mismatch
from slpviz.formats.source import with_plain_newlines
from slpviz.support.errors import Finding
from slpviz.support.integers import brief, counted
from slpviz.support.prefixes import common_prefix

_MAX_SYMBOLS = 1 << 25  # of the original; the tests make several arrays of that size
_MAX_EXTRA_SYMBOLS = 1 << 16  # that are expanded from a surplus at the end, which may be vast
_MIN_BLOCK_SIZE = 64  # too many lengths are multiples of a smaller power of two by chance
_MAX_PHRASE_SYMBOLS = 256  # a longer loss is unlikely to be just the last phrase
_MIN_COUNTER_LIMIT = 15  # the most that 4 bits hold
_MIN_LENGTHS_FOR_FORMULA = 3  # distinct ones; some formula would fit any one or two
_MIN_LONG_RUN = 100  # a bug that spares all runs up to this length is not about pairing them up

# These keep the messages short.
_SHOWN_RECODINGS = 4
_SHOWN_FILTERED_SYMBOLS = 12
_SHOWN_RUN_CHANGES = 5
_SAMPLED_RUN_CHANGES = 1000

# The bytes at which some way of reading stops, each with its name and that way.
_TERMINATORS = {
    0x00: ("NUL", "strlen, or another function of C strings"),
    0xFF: ("0xFF", "a char that is compared with EOF"),
    0x1A: ("0x1A", "a file opened in text mode"),
    0x0A: ("newline", "input that is read as one line"),
    0x20: ("space", "input that is read as one word"),
}
_OVERLAP_CAUSE = "a pair that overlaps itself, as in aaa"
_UNFLUSHED_CAUSE = "a last phrase or buffer that is not flushed, or a loop that stops one early"


def early_end_hint(mismatch: Mismatch) -> Finding:
    """Return the hint for a derived text that is right as far as it goes, but ends early.

    The clues are what was lost, and the place of the cut. They are tried from the most specific to the least.
    """
    kept = mismatch.original[: mismatch.prefix_length]
    lost = mismatch.original[mismatch.prefix_length :]
    if mismatch.slp.alphabet.to_bytes(lost[:3]) in (b"\n", b"\r\n"):  # a third symbol would rule both out
        cause = "input that is stripped or read by lines, unless the original was edited afterwards"
        return hint("final-newline", "only the original's final newline is missing", cause)
    seen = (
        f"the text is right so far, but ends early by {counted(len(lost), 'symbol')}, {mismatch.quote(lost)}"
    )
    return (
        _lost_symbols_hint(mismatch, kept, lost, seen)
        or _size_limit_hint(mismatch, len(kept), len(lost), seen)
        or _last_symbol_hint(mismatch, seen)
    )


def _lost_symbols_hint(mismatch: Mismatch, kept: np.ndarray, lost: np.ndarray, seen: str) -> Finding | None:
    """Blame the symbols that were lost, if they are blanks or begin with a symbol that stops some readers.

    A reader would stop at the first such symbol, so it counts only if it does not occur earlier.
    """
    # Only words and integers have a separator, and their values mean nothing here.
    are_characters = not mismatch.slp.alphabet.separator
    first_lost = int(lost[0])
    if are_characters and first_lost in _TERMINATORS and not (kept == lost[0]).any():
        name, cause = _TERMINATORS[first_lost]
        return hint("stops-at", f"{seen}: it stops at the first {name}", cause)
    if first_lost >= 0x80 and kept.max(initial=0) < 0x80 and len(lost) > 1:
        return hint(
            "stops-at", f"{seen}: it stops at the first symbol from 0x80 up", "a signed char, or a decoder"
        )
    if are_characters and np.isin(lost, list(b" \t\r\n\0")).all():
        return hint("ends-early", seen, f"blanks or NULs that are stripped, or {_UNFLUSHED_CAUSE}")
    return None


def _size_limit_hint(mismatch: Mismatch, kept_length: int, lost_length: int, seen: str) -> Finding | None:
    """Blame a buffer or a limit, if the text or the start sequence ends at a round number, or much is lost."""
    block_size = kept_length & -kept_length  # the largest power of two that divides it
    if block_size >= _MIN_BLOCK_SIZE and (lost_length < block_size or block_size == kept_length):
        cause = "a last, partial block that is dropped, or a buffer that is read only once"
        return hint("ends-early", f"{seen}: after a multiple of {block_size:,}", cause)

    start_size = mismatch.grammar.size_of(mismatch.grammar.start)
    if lost_length > 1 and (limit := near_power_of_two(start_size, tolerance=1)):
        return hint(
            "ends-early", f"{seen}: after {start_size:,} start symbols", f"a limit of {limit:,} on them"
        )

    is_over_a_tenth = 10 * lost_length > len(mismatch.original)
    if lost_length > _MAX_PHRASE_SYMBOLS and is_over_a_tenth:
        return hint("ends-early", seen, "a size that overflows, a full table, or output that is not flushed")
    return None


def _last_symbol_hint(mismatch: Mismatch, seen: str) -> Finding:
    """Blame the handling of the last phrase or, if the cut lies in a final run, of runs."""
    original = mismatch.original
    cut = mismatch.prefix_length
    if cut > 1 and (original[cut - 2 :] == original[cut]).all():
        return hint(
            "last-symbol", f"{seen}, in a run", f"a run's count, {_OVERLAP_CAUSE}, or {_UNFLUSHED_CAUSE}"
        )
    return hint("last-symbol", seen, _UNFLUSHED_CAUSE)


def find_hints(mismatch: Mismatch) -> list[Finding]:
    """Return the hints for a derived text that is not merely cut short, with the certain ones first."""
    hints = list(_one_wrong_end_hints(mismatch))
    original = mismatch.original
    derived = mismatch.derived
    if derived is not None and 0 < len(original) <= _MAX_SYMBOLS:
        if mismatch.slp.alphabet.kind == "bytes":
            hints += _conversion_hints(original.tobytes(), derived.tobytes())
        hints += _recoding_hints(mismatch, original, derived)
        hints += _filter_hints(mismatch, original, derived)
        hints += _run_length_hints(original, derived)
    return sorted(hints, key=lambda finding: not finding.certain)


def _one_wrong_end_hints(mismatch: Mismatch) -> Iterator[Finding]:
    """Detect that one text is a prefix or a suffix of the other. The bug is then in starting or in finishing."""
    length = len(mismatch.original)
    derived_length = mismatch.slp.length
    if mismatch.prefix_length == length:
        edit = mismatch.edits[-1]
        extra = mismatch.actual(edit, _MAX_EXTRA_SYMBOLS)
        amount = counted(edit.new_size, "symbol")
        seen = f"the text is right, but goes on for {amount} more, {mismatch.quote(extra)}"
        yield hint("extra-at-end", seen, _cause_of_extra_ending(mismatch.original, extra))
    elif mismatch.suffix_length == derived_length:
        seen = f"the text is right, but lacks the first {counted(length - derived_length, 'symbol')}"
        cause = "a loop that starts late, stripped input, or output that is overwritten"
        yield hint("start-missing", seen, cause)
    elif mismatch.suffix_length == length:
        seen = f"the text is right, but has {counted(derived_length - length, 'symbol')} more in front"
        cause = "a header or a sentinel that is taken for text, or state from an earlier call"
        yield hint("extra-at-start", seen, cause)


def _cause_of_extra_ending(original: np.ndarray, extra: np.ndarray) -> str:
    """Guess where the extra symbols came from: a run of a new symbol is padding, and anything else a repeat."""
    if len(extra) == 1 and extra[0] == 0xFF:  # EOF is -1
        return "EOF that is taken for a byte"
    is_run = (extra == extra[0]).all()
    repeats_last_symbol = len(original) > 0 and extra[0] == original[-1]
    if is_run and not repeats_last_symbol:
        return "a terminator, a sentinel or padding that is not taken off"
    if is_run and len(original) > 1 and original[-1] == original[-2]:
        return "a run of odd length that is paired with overlap, or a last symbol that is written twice"
    return "a last phrase or buffer that is written twice, or stale data"


def _conversion_hints(original: bytes, derived: bytes) -> Iterator[Finding]:
    """Detect a file that was read as text, by applying each usual conversion to the original."""
    for converted, seen in (
        (original.replace(b"\r\n", b"\n"), "every CR LF has become LF"),
        (with_plain_newlines(original), "every CR has become LF"),
        (original.replace(b"\n", b"\r\n"), "every LF has become CR LF"),
    ):
        if converted == derived:
            yield hint("line-ends", seen, "a file opened in text mode", certain=True)
    for converted, seen in (
        (original.decode("latin-1").encode(), "every byte from 0x80 up has become its UTF-8"),
        (original.decode(errors="replace").encode(), "whatever is not UTF-8 has become U+FFFD"),
        (original.decode(errors="ignore").encode(), "whatever is not UTF-8 is dropped"),
    ):
        if converted == derived:
            yield hint("encoding", seen, "bytes that are handled as a string", certain=True)


def _recoding_hints(mismatch: Mismatch, original: np.ndarray, derived: np.ndarray) -> Iterator[Finding]:
    """Detect that each symbol always becomes the same other one. The rules are then right, but not the terminals.

    The first occurrence of each symbol says what it becomes, and all the others must agree.
    """
    if len(original) != len(derived):
        return
    symbols, first_offsets, ranks = np.unique(original, return_index=True, return_inverse=True)
    images = derived[first_offsets]
    if not np.array_equal(images[ranks], derived):
        return
    is_changed = symbols != images
    old = symbols[is_changed].astype(np.int64)
    new = images[is_changed].astype(np.int64)

    alphabet = mismatch.slp.alphabet
    shown_pairs = zip(old[:_SHOWN_RECODINGS].tolist(), new[:_SHOWN_RECODINGS].tolist(), strict=True)
    examples = ", ".join(f"{alphabet.show_briefly(a)} → {alphabet.show_briefly(b)}" for a, b in shown_pairs)
    if len(old) > _SHOWN_RECODINGS:
        examples += f", … ({len(old):,} symbols)"

    if alphabet.kind == "bytes" and np.array_equal(is_changed, symbols >= 0x80) and new.max() < 0x80:
        seen = f"every byte from 0x80 up is changed, and no other: {examples}"
        yield hint("signed-bytes", seen, "a signed char, a 7-bit mask or an ASCII decoder", certain=True)
        return
    if np.count_nonzero(original != derived) <= len(old):
        # No changed symbol occurs twice, so "always" is empty.
        return
    if len(old) <= 2:
        cause = "a value that doubles as a marker, or a wrong escape"
    elif len(np.unique(images)) == len(symbols):
        cause = "an alphabet map that is not undone"
    else:
        cause = "symbols that are folded or masked"
    seen = f"only certain symbols are changed, each always in the same way: {examples}"
    yield hint("same-symbol", seen, cause, certain=True)


def _filter_hints(mismatch: Mismatch, original: np.ndarray, derived: np.ndarray) -> Iterator[Finding]:
    """Detect symbols that are dropped, or added, wherever they stand.

    Such symbols occur in only one of the texts, and taking them out of it gives the other text.
    """
    edit_count = len(mismatch.edits)
    for longer, shorter, verb in ((original, derived, "dropped"), (derived, original, "added")):
        symbols = np.setdiff1d(longer, shorter)
        if not len(symbols) or not np.array_equal(longer[~np.isin(longer, symbols)], shorter):
            continue
        min_edits = 1 if len(symbols) == 1 else 2  # several symbols in one place are a passage, not a filter
        if edit_count >= min_edits:
            shown = mismatch.quote(symbols, _SHOWN_FILTERED_SYMBOLS)
            seen = f"always the same symbols are {verb}, and no other: {shown}"
            cause = "a value that doubles as a marker or a separator, or input that is not read as binary"
            yield hint("same-symbol", seen, cause, certain=verb == "dropped" or edit_count > 1)


def _run_length_hints(original: np.ndarray, derived: np.ndarray) -> Iterator[Finding]:
    """Detect texts that are the same but for the lengths of their runs.

    Runs are a special case in most compressors, since their pairs overlap or their lengths go into a counter.
    """
    symbols, lengths = _runs(original)
    derived_symbols, derived_lengths = _runs(derived)
    if not common_prefix(symbols, derived_symbols) == len(symbols) == len(derived_symbols):
        return
    is_changed = lengths != derived_lengths
    old = lengths[is_changed]
    new = derived_lengths[is_changed]
    if (old == 1).any():  # a symbol written twice makes a run where there was none
        return

    if len(np.unique(old)) >= _MIN_LENGTHS_FOR_FORMULA:
        for predicted_lengths, seen, cause in _run_length_formulas(lengths, old, new):
            if np.array_equal(predicted_lengths, derived_lengths):
                yield hint("runs", seen, cause, certain=True)

    sample = zip(old[:_SAMPLED_RUN_CHANGES].tolist(), new[:_SAMPLED_RUN_CHANGES].tolist(), strict=True)
    changes = sorted(set(sample))
    examples = ", ".join(f"{before:,} → {after:,}" for before, after in changes[:_SHOWN_RUN_CHANGES])
    if len(changes) > _SHOWN_RUN_CHANGES:
        examples += ", …"
    cause = "how a long run's length is stored or split" if old.min() > _MIN_LONG_RUN else RUN_CAUSE
    yield hint(
        "runs", f"every difference lies in a run of one symbol, whose length changes: {examples}", cause
    )


def _run_length_formulas(
    lengths: np.ndarray, old: np.ndarray, new: np.ndarray
) -> list[tuple[np.ndarray, str, str]]:
    """Return what each usual bug would make of the runs' `lengths`, with its wording and cause, likeliest first.

    The parameters of the bugs are read off the runs that changed, from the lengths `old` to the lengths `new`.
    """
    shortest = int(old.min())
    change = int(new[0] - old[0])
    amount = "one" if abs(change) == 1 else brief(abs(change))
    error = f"{amount} short" if change < 0 else f"{amount} too long"
    cap = new.max()
    modulus = 1 << (shortest.bit_length() - 1)  # the largest power of two that all the changed runs reach
    is_long = lengths >= shortest
    formulas = [
        (
            np.where(is_long, lengths + change, lengths),
            f"every run of {shortest:,} or more is {error}",
            "a count that is off",
        ),
        (
            np.where(is_long & (lengths % 2 == 1), lengths + change, lengths),
            f"every run of odd length from {shortest:,} on is {error}",
            f"{_OVERLAP_CAUSE}, or a count that is halved",
        ),
        (
            np.minimum(lengths, cap),
            f"every run longer than {cap:,} is cut to that",
            "a counter with too few bits" if cap >= _MIN_COUNTER_LIMIT else RUN_CAUSE,
        ),
        (
            lengths % modulus,
            f"every run's length is taken modulo {modulus:,}",
            "a counter or a key with too few bits" if modulus > _MIN_COUNTER_LIMIT else RUN_CAUSE,
        ),
    ]
    is_capped = cap >= _MIN_COUNTER_LIMIT and (new == cap).all()
    is_wrapped = modulus > _MIN_COUNTER_LIMIT and change % modulus == 0
    if is_capped or is_wrapped:  # a counter explains that better than a count that is off
        formulas.reverse()
    return formulas


def _runs(text: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the symbol and the length of each run of equal symbols.

    >>> _runs(np.array([7, 7, 7, 8, 7]))
    (array([7, 8, 7]), array([3, 1, 1]))
    """
    begins_run = np.ones(len(text), np.bool_)
    begins_run[1:] = text[1:] != text[:-1]
    begins = np.flatnonzero(begins_run)
    return text[begins], np.diff(begins, append=len(text))
