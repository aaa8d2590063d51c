"""A text in plain sentences: how large it is, and how much of it is copied. The command and the app share them."""

from collections.abc import Sequence

import numpy as np

from slpviz.grammar import SLP
from slpviz.grammar.lines import has_lines
from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.text_kind import text_kind
from slpviz.mining.chance import chance_of
from slpviz.mining.copied import copied
from slpviz.mining.passages import BLANKS
from slpviz.support.integers import brief, counted
from slpviz.support.jit import kernel
from slpviz.support.lazy import cached_on_argument

_UNITS = {
    "characters": "character",
    "bytes": "byte",
    "words": "word",
    "integers": "number",
    "decimals": "number",
}
# If the pieces between blanks are longer than this on average, they are no words: the text may be Chinese.
_MAX_SYMBOLS_PER_WORD = 20
_MAX_RECORDS_TO_COUNT_LINES = 10**6  # each takes two descents in the grammar
# With so much of one symbol, even a shuffle is full of long repeats, which needs saying.
_DOMINANT_PERCENT = 90


def unit(slp: SLP | PlainText) -> str:
    """Return what one symbol of this text is called, in the singular."""
    kind = text_kind(slp)
    if kind == "dna":
        return "base"
    if kind == "binary":
        return "byte"
    return "letter" if kind == "sequences" else _UNITS[slp.alphabet.kind]


@cached_on_argument
def size_sentence(slp: SLP) -> str:
    """Say how large the text is, in the units that suit its kind.

    >>> import slpviz
    >>> size_sentence(slpviz.compress("To be,\\nor not to be."))
    'This text has 6 words in 2 lines (20 characters).'
    >>> size_sentence(slpviz.compress(">one\\nACGT\\n>two\\nGGA\\n", symbols="dna"))
    'This DNA has 7 bases in 2 records.'
    >>> size_sentence(slpviz.compress({"a": "To be,\\nor not\\n", "b": "to be."}))
    'This collection of 2 records has 6 words in 3 lines (20 characters).'
    """
    if not slp.length:
        return "This text is empty."
    kind = text_kind(slp)
    index = slp.record_index
    record_count = index.count if index and (index.names or slp.has_lines_in_records) else 0
    records = counted(record_count, "record")
    subject = f"This collection of {records}" if record_count else "This text"
    symbols = counted(slp.length - (_count_of(slp, slp.line_ends[-1:]) if record_count else 0), unit(slp))
    line_count = _line_count(slp)
    lines = counted(line_count, "line") if line_count else ""
    if kind == "binary":
        return f"This is {symbols} of binary data{f' in {records}' if record_count else ''}."
    if kind in ("dna", "sequences", "tokens"):
        return f"This {'DNA' if kind == 'dna' else 'text'} has {_size_without_line_ends(slp)}."
    if kind == "prose":
        word_count = _word_count(slp)
        if word_count > 1 and slp.length <= _MAX_SYMBOLS_PER_WORD * word_count:
            words = counted(word_count, "word")
            return f"{subject} has {f'{words} in {lines}' if lines else words} ({symbols})."
    return f"{subject} has {lines} ({symbols})." if lines else f"{subject} has {symbols}."


def _count_of(slp: SLP, values: Sequence[int]) -> int:
    letters, counts = slp.letter_counts
    return int(counts[np.isin(letters, values)].sum())


def _line_count(slp: SLP) -> int:
    """Return the number of lines, or 0 if they are not worth naming. A record's end alone makes no line."""
    if not slp.line_index or not has_lines(slp):
        return 0
    if not slp.record_index or not slp.has_lines_in_records:
        return slp.line_index.count
    if slp.record_index.count > _MAX_RECORDS_TO_COUNT_LINES:
        return 0
    # A record's end is at the position that is the next record's offset.
    ends = slp.record_index.begins(np.arange(1, _count_of(slp, slp.line_ends[-1:]) + 1))
    _, columns = slp.line_index.locate(ends)
    return slp.line_index.count - int(np.count_nonzero(columns == 1))


def _size_without_line_ends(slp: SLP) -> str:
    """Return a phrase such as "7 bases in 2 records"."""
    if slp.records:
        ends = [slp.records.end]
    elif slp.alphabet.separator:
        ends = [value for value, word in enumerate(slp.alphabet.words) if word == "\n"]
    else:
        ends = list(b"\r\n")
    size = counted(slp.length - _count_of(slp, ends), unit(slp))
    if slp.record_index and slp.record_index.count > 1:
        return f"{size} in {counted(slp.record_index.count, 'line' if has_lines(slp) else 'record')}"
    return size


def copied_sentence(slp: SLP) -> str:
    """Say how much of the text is copied from earlier in it, beyond chance. For the empty text, say nothing.

    >>> import slpviz
    >>> copied_sentence(slpviz.compress("Once more unto the breach! " * 2))  # doctest: +ELLIPSIS
    '50% of it counts as copied: it lies in passages of 6 or more characters that also occur earlier, and ...'
    """
    chance = chance_of(slp)
    if not chance.size:
        return ""
    if chance.size == 1:
        return "That is too short for anything to repeat."
    commonest = max(chance.counts, key=lambda value: (chance.counts[value], -value))
    shown = f"the same {unit(slp)}, “{slp.alphabet.show_briefly(commonest)}”"
    if len(chance.counts) == 1:
        return f"All of it is {shown}."
    result = copied(slp)
    is_dominant = 100 * chance.counts[commonest] >= _DOMINANT_PERCENT * chance.size
    if is_dominant and not result.symbols:
        return f"Nearly all of it is {shown}, so even long repeats can be chance."
    if result.symbols is None:
        return "It is too long to tell how much of it is copied."
    if not result.symbols:
        return "None of it is copied from earlier in it, beyond the short repeats that chance gives."
    return (
        f"{_whole_percent(result.symbols, result.total)} of it counts as copied: it lies in passages of "
        f"{brief(result.length)} or more {unit(slp)}s that also occur earlier, and are too long to be chance."
    )


def strand_note(slp: SLP) -> str:
    """Say of DNA that only one strand is searched. Of any other text, say nothing."""
    if text_kind(slp) != "dna":
        return ""
    return "Copies on the opposite strand (reverse complements) are not looked for."


def _whole_percent(part: int, whole: int) -> str:
    """Format a share that is neither nothing nor all, to begin a sentence."""
    if 100 * part < whole:
        return "Under 1%"
    if 100 * part > 99 * whole:
        return "Over 99%"
    return f"{part / whole:.0%}"


def _word_count(slp: SLP) -> int:
    """Return the number of pieces between white space, as `wc -w` counts them, without expanding the text."""
    is_visible = np.zeros(slp.rule_count, np.bool_)
    is_visible[: len(slp.terminals)] = ~np.isin(slp.terminals, [*BLANKS, *slp.line_ends])
    words = is_visible.astype(np.int64).astype(slp.lengths.dtype)
    _add_up_words(slp.left, slp.right, len(slp.terminals), is_visible, is_visible.copy(), words)
    return int(words[slp.root])


@kernel(allocates=False)
def _add_up_words(
    left: np.ndarray,
    right: np.ndarray,
    terminal_count: int,
    begins_in_word: np.ndarray,
    ends_in_word: np.ndarray,
    words: np.ndarray,
) -> None:
    """Fill the last three arrays for each pair rule, from its children. A word across its boundary counts once."""
    for rule in range(terminal_count, len(left)):
        begins_in_word[rule] = begins_in_word[left[rule]]
        ends_in_word[rule] = ends_in_word[right[rule]]
        words[rule] = words[left[rule]] + words[right[rule]]
        if ends_in_word[left[rule]] and begins_in_word[right[rule]]:
            words[rule] -= 1
