"""Comparing two texts, and deciding whether they are versions of each other."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from slpviz.grammar import BYTES, INTEGERS, SLP
from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.text_kind import TextKind
from slpviz.mining.changes.edits import Lengths, find_edits, lengths_beyond_chance, matches_between
from slpviz.mining.changes.moves import LINE_SYMBOLS, find_moves, is_filler
from slpviz.mining.changes.shared import shared_passages
from slpviz.mining.changes.spacing import Spacing, exact_changes, find_spacings, reindented_lines
from slpviz.mining.changes.strands import other_strand
from slpviz.mining.changes.tokens import NamedText, Tokens, tokenize
from slpviz.support import limits, progress
from slpviz.support.alignment import Edit, Match
from slpviz.support.errors import LimitError, SlpError
from slpviz.support.integers import brief
from slpviz.support.lazy import lazy

# Two texts are versions if so much of either is in the other. Of GPL-2, which was largely rewritten, GPL-3 keeps
# 43%. Two essays by one author, or two modules of one library, seldom share more than a few percent.
_MIN_SHARE_OF_VERSIONS = 0.3
_SHARE_BEYOND_DOUBT = 0.8  # of both texts; random strings of two letters can be aligned so that 70% match
_MAX_TOKENS_ALWAYS_LISTED = 20  # texts this short are taken in at a glance, and too short to judge
_MAX_LOOSE_SIGNS = 2  # one at each end of a shared passage
_MAX_SYMBOLS = 2**31 - 1  # of either text; the sizes of tokens are int32
_MEMORY_BYTES_PER_SYMBOL = 24  # measured on 10 MB of prose whose paragraphs were shuffled


@dataclass(eq=False)
class TextComparison:
    """What `compare_texts` found. Edits and passages count in tokens.

    Attributes:
        old: The first text.
        new: The second text.
        edits: Where the tokens differ, from left to right. Texts that are no versions have one, which covers all.
            An edit of no tokens stands before a line of code that is indented differently.
        are_versions: Whether so much is the same that the edits are worth reading.
        kept: How many symbols both texts have, in place or moved, apart from white space.
        moves: The passages that one edit removes and another adds.
        spacings: Where only the white space differs.
        passages: What texts that are no versions share beyond chance, longest first.
        reordered_lines: How many lines such texts share, if they are so many that mainly the order differs.
        is_complete: False if a limit was reached. The last edit then covers all the rest.
        with_other_strand: The comparison with the new text's reverse complement, if only that is a version of the old.
    """

    old: Tokens
    new: Tokens
    edits: list[Edit]
    are_versions: bool
    kept: int
    moves: list[Match] = field(default_factory=list)
    spacings: list[Spacing] = field(default_factory=list)
    passages: list[Match] = field(default_factory=list)
    reordered_lines: int = 0
    is_complete: bool = True
    with_other_strand: "TextComparison | None" = None

    @property
    def for_people(self) -> "TextComparison":
        return self.with_other_strand or self

    @property
    def is_same(self) -> bool:
        return not self.edits and not self.spacings

    @property
    def listed_edits(self) -> list[Edit]:
        """The edits that tell a reader something, which one that only covers the rest does not."""
        if not self.are_versions:
            return []
        return self.edits if self.is_complete else self.edits[:-1]

    @lazy
    def changes(self) -> np.ndarray:
        """A row of offset, length, new offset and new length for each change, in symbols and with white space."""
        return exact_changes(self.old, self.new, self.edits, self.spacings)


@progress.doing("comparing the texts")
def compare_texts(old_text: NamedText, new_text: NamedText) -> TextComparison:
    """Return what changed from the old text to the new one.

    Raises:
        SlpError: If one is a text of words and the other is not.
        LimitError: If the texts do not fit into memory.

    >>> from slpviz.formats.texts import of_string
    >>> old, new = of_string("the best of times"), of_string("the worst of  times")
    >>> compare_texts(NamedText("old", old), NamedText("new", new)).changes.tolist()
    [[4, 4, 4, 5], [12, 0, 13, 1]]
    """
    check_lengths({old_text.name: old_text.content.length, new_text.name: new_text.content.length})
    contents = _in_one_alphabet(old_text.content, new_text.content)
    old_text, new_text = NamedText(old_text.name, contents[0]), NamedText(new_text.name, contents[1])
    comparison = _compare_tokens(*tokenize(old_text, new_text))
    if comparison.old.kind == "dna" and not comparison.are_versions:
        turned = _compare_tokens(*tokenize(old_text, other_strand(*new_text), "dna"))
        if turned.are_versions:
            comparison.with_other_strand = turned
    return comparison


def _compare_tokens(old: Tokens, new: Tokens) -> TextComparison:
    lengths = lengths_beyond_chance(old.numbers, new.numbers)
    edits, rough_from = find_edits(old, new, lengths)
    moves = find_moves(old, new, edits, lengths)
    equal = [match for match in matches_between(edits, len(old)) if match.size] + moves
    if not _are_versions(old, new, equal, lengths, rough_from):
        return _as_unrelated(old, new, lengths)

    kept = _weight(old, equal)
    edits = sorted(edits + reindented_lines(old, new, edits))
    count = len(edits) if rough_from is None else sum(edit.end <= rough_from for edit in edits)
    is_complete = count == len(edits) <= limits.DIFFERENCES.value
    if not is_complete:
        count = max(0, min(count, limits.DIFFERENCES.value - 1))
        first = edits[count]
        rest = first._replace(size=len(old) - first.offset, new_size=len(new) - first.new_offset)
        edits = [*edits[:count], rest]
    spacings = find_spacings(old, new, edits)
    return TextComparison(old, new, edits, True, kept, moves, spacings, is_complete=is_complete)


def changes_between(old_text: PlainText, new_text: PlainText, kind: TextKind) -> np.ndarray:
    """Return what `TextComparison.changes` would, for two stretches of one text that are known to be alike."""
    old, new = tokenize(NamedText("", old_text), NamedText("", new_text), kind)
    edits, _ = find_edits(old, new, lengths_beyond_chance(old.numbers, new.numbers))
    return exact_changes(old, new, edits, find_spacings(old, new, edits))


def check_lengths(lengths: dict[str, int]) -> None:
    """Raise `LimitError` unless texts of these lengths, by their names, can be written out and compared."""
    for name, length in lengths.items():
        if length > _MAX_SYMBOLS:
            raise LimitError(
                f"the text of {name} is too long to compare: it has {brief(length)} symbols, "
                f"and finding the changes means writing it out. The limit is {brief(_MAX_SYMBOLS)} symbols."
            )
    limits.check_memory(_MEMORY_BYTES_PER_SYMBOL * sum(lengths.values()), "comparing the two texts")


def text_of(name: str, slp: SLP) -> NamedText:
    """Return a grammar's whole text, written out. Raise `LimitError` if it is too long to compare."""
    check_lengths({name: slp.length})
    return NamedText(name, PlainText(slp.values(0, slp.length), slp.alphabet, slp.records))


def _in_one_alphabet(old: PlainText, new: PlainText) -> tuple[PlainText, PlainText]:
    """Return the texts with equal values for equal symbols, as `grammar.recode` does for grammars."""
    kinds = {old.alphabet.kind, new.alphabet.kind}
    if old.alphabet == new.alphabet:
        return old, new
    if kinds == {"words"}:
        known = set(old.alphabet.words)
        words = (*old.alphabet.words, *(word for word in new.alphabet.words if word not in known))
        alphabet = replace(old.alphabet, words=words)
        values = np.asarray(alphabet.encode(new.alphabet.words))
        records = new.records and replace(new.records, end=int(values[new.records.end]))
        return replace(old, alphabet=alphabet), PlainText(values[new.symbols], alphabet, records)
    if "words" in kinds:
        raise SlpError("a text of words can be compared only with another text of words")

    def recoded(text: PlainText) -> PlainText:
        symbols = text.symbols
        if text.alphabet.kind == "characters":
            symbols = np.frombuffer(text.alphabet.to_bytes(symbols), np.uint8)
        return PlainText(symbols, BYTES if kinds == {"characters", "bytes"} else INTEGERS, text.records)

    return recoded(old), recoded(new)


def _weight(old: Tokens, matches: list[Match]) -> int:
    return sum(old.weight(match.offset, match.end) for match in matches)


def _are_versions(
    old: Tokens, new: Tokens, equal: list[Match], lengths: Lengths, rough_from: int | None
) -> bool:
    """Whether enough of either text is in the `equal` stretches. Those that chance explains do not count."""
    if max(len(old), len(new)) <= _MAX_TOKENS_ALWAYS_LISTED:
        return True
    if sum(match.size for match in equal) >= _SHARE_BEYOND_DOUBT * max(len(old), len(new)):
        return True
    smaller = min(old.weight(0, len(old)), new.weight(0, len(new)))
    if rough_from is not None:  # only the part that was aligned can tell
        smaller = min(smaller, max(1, old.weight(0, rough_from)))
    telling = [match for match in equal if match.size >= lengths.run]
    return _weight(old, telling) >= _MIN_SHARE_OF_VERSIONS * smaller


def _as_unrelated(old: Tokens, new: Tokens, lengths: Lengths) -> TextComparison:
    """Return what the texts share. The lines of a log follow a template, so less than a line's worth is chance."""
    passages = [
        _without_loose_signs(old, match)
        for match in shared_passages(old.numbers, new.numbers, lengths.passage)
        if not is_filler(old, match)
        and (old.kind != "code" or old.weight(match.offset, match.end) >= LINE_SYMBOLS)
    ]
    passages.sort(key=lambda match: _size_for_reader(old, match), reverse=True)
    whole = Edit(0, len(old), 0, len(new))
    kept = _weight(old, passages)
    return TextComparison(
        old, new, [whole], False, kept, passages=passages, reordered_lines=_reordered_lines(old, new)
    )


def _reordered_lines(old: Tokens, new: Tokens) -> int:
    """Return how many lines both texts have, or 0 if those are only a small part of each.

    A table that was sorted has no long passage left in place, and yet is no other table.
    """
    if not old.has_lines or not new.has_lines:
        return 0
    common = Counter(old.lines()) & Counter(new.lines())
    tokens = sum(len(line) * count for line, count in common.items()) // old.numbers.itemsize
    return common.total() if tokens >= _MIN_SHARE_OF_VERSIONS * min(len(old), len(new)) else 0


def _without_loose_signs(old: Tokens, passage: Match) -> Match:
    """Return a passage of prose without a sign at either end that clings to a word outside it, as a comma does."""

    def is_loose(index: int, outer_edge: int) -> bool:
        is_clinging = not old.begins_line(outer_edge) and not old.space_before(outer_edge)
        return is_clinging and not old.string(old.start(index), old.start(index) + 1).isalnum()

    if old.kind != "prose" or passage.size <= _MAX_LOOSE_SIGNS:
        return passage
    skipped = int(is_loose(passage.offset, passage.offset))
    size = passage.size - skipped - int(is_loose(passage.end - 1, passage.end))
    return Match(passage.offset + skipped, passage.new_offset + skipped, size)


def _size_for_reader(old: Tokens, passage: Match) -> tuple[int, int]:
    """Return a passage's length in the lines or words in which it is told, and then in symbols."""
    stretch = old.stretch(passage.offset, passage.end)
    if not old.has_words:
        return 0, stretch.length
    text = old.string(stretch.offset, stretch.end)
    return text.count("\n") if old.kind == "code" else len(text.split()), stretch.length
