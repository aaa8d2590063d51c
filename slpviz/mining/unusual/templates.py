"""A second opinion for logs and tables, from the *templates* of their lines.

A line's template is the line with a wildcard for each word that varies: one that has a digit, names a month or a day,
or hardly occurs elsewhere. "Mar 5 job x7f done" and "Apr 12 job kqzw done" have the same template.

The q-grams alone misjudge two things. The first lines of a counter are rare, since their numbers are short, though
they are routine. And a short message is no rarer than a long random id, though it is news.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from slpviz.grammar.records import NEWLINE
from slpviz.mining.unusual.segments import Candidate
from slpviz.support import limits
from slpviz.support.jit import kernel

_MIN_LINES = 10
_BYTES_PER_LINE = 100  # its row, and the arrays that sort the rows
_MIN_FIXED_WORD_COUNT = 3  # a word that occurs less often is *new*
_MAX_FIELD_LENGTH = 100  # a longer word is no ordinary id, so it gets a wildcard of its own
_DATE_WORDS = b"Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec Mon Tue Wed Thu Fri Sat Sun\n"

# A template is *routine* if it has this share of the lines, and occurs in this many tenths of the text. The frames of
# a stack trace share a template too, but they stand together.
_MIN_ROUTINE_SHARE = 0.01
_PART_COUNT = 10
_MIN_ROUTINE_PARTS = 3
_MAX_WHOLE_LINE = 300  # symbols; a longer line, such as a genome, is not listed whole for a part of it
_MAX_OVERHANG = 8  # symbols by which a candidate may reach into a line that it is not about

# A line is *news* if its template is unique, and it has this many new words, and two more than the typical line.
# That means something only if few lines are like it, and most are routine lines with fixed words.
_MIN_NEW_WORDS = 3
_MIN_EXTRA_NEW_WORDS = 2
_MAX_NEWS_SHARE = 0.02
_ALWAYS_FEW_LINES = 2

# The kind of each symbol. All beyond ASCII count as letters. Ids and numbers are often joined by the four signs.
_OTHER, _LETTER, _DIGIT = range(3)
_KINDS = np.full(129, _OTHER, np.uint8)
_KINDS[[*range(ord("A"), ord("Z") + 1), *range(ord("a"), ord("z") + 1), *b"-_.+", 128]] = _LETTER
_KINDS[ord("0") : ord("9") + 1] = _DIGIT

_SPACE, _CARRIAGE_RETURN = b" \r"

_HASH_BASE = 1_000_003
_HASH_MASK = (1 << 40) - 1  # so that no product overflows
_WILDCARD, _LONG_WILDCARD = 1, 2
_MIN_WORD_CELLS = 16_381  # a prime; a longer text gets one cell for every two symbols
_MAX_WORD_CELLS = 4_194_301

# The columns of a row that describes a line.
_END, _TEMPLATE, _FIXED_WORDS, _NEW_WORDS = range(4)


@dataclass(frozen=True)
class Templates:
    """What the templates say about each line of a text."""

    begins: np.ndarray
    ends: np.ndarray  # the offset of the newline
    content_ends: np.ndarray  # the same, or that of a carriage return before it
    is_routine: np.ndarray
    has_fixed_words: np.ndarray
    is_news: np.ndarray

    def without_routine(self, candidates: Iterable[Candidate], keep_numbers: bool) -> list[Candidate]:
        """Fit each candidate to its first and last line that is not routine, and drop it if it has none.

        With `keep_numbers`, lines without a fixed word are not routine. Their values are all that they say.
        """
        is_dull = self.is_routine & self.has_fixed_words if keep_numbers else self.is_routine
        trimmed = []
        for candidate in candidates:
            lines = self._lines_of(candidate)
            odd_lines = lines.start + np.flatnonzero(~is_dull[lines])
            if len(odd_lines):
                begin, end = int(self.begins[odd_lines[0]]), int(self.content_ends[odd_lines[-1]])
                if self.ends[odd_lines[0]] - begin > _MAX_WHOLE_LINE:
                    begin = max(begin, candidate.begin)
                if end - self.begins[odd_lines[-1]] > _MAX_WHOLE_LINE:
                    end = min(end, candidate.end)
                trimmed.append(Candidate(begin, end, candidate.score))
        return trimmed

    def _lines_of(self, candidate: Candidate) -> slice:
        overhang = min(_MAX_OVERHANG, (candidate.end - candidate.begin - 1) // 2)
        first, last = self.ends.searchsorted([candidate.begin + overhang, candidate.end - 1 - overhang])
        return slice(first, last + 1)

    def news(self) -> list[Candidate]:
        """Return the lines that are news, each with the least score."""
        begins = self.begins[self.is_news].tolist()
        return [
            Candidate(*line, 1.0)
            for line in zip(begins, self.content_ends[self.is_news].tolist(), strict=True)
        ]


def line_templates(symbols: np.ndarray) -> Templates | None:
    """Return the templates of a text of characters or bytes, or None unless most of its lines are routine.

    >>> lines = [f"job {'abcdefghijkl'[k:]} done" for k in range(12)]
    >>> templates = line_templates(np.array(list("\\n".join([*lines, "disk is full"]).encode())))
    >>> templates.is_routine[-2:].tolist(), templates.is_news[-2:].tolist()
    ([True, False], [False, True])
    """
    line_count = _line_count(symbols)
    if line_count < _MIN_LINES:
        return None
    limits.check_memory(symbols.nbytes + line_count * _BYTES_PER_LINE, "comparing the lines")
    lines = _describe_lines(symbols)
    _, templates, sizes = np.unique(lines[:, _TEMPLATE], return_inverse=True, return_counts=True)
    is_in_part = np.zeros((len(sizes), _PART_COUNT), np.bool_)
    is_in_part[templates, np.arange(line_count) * _PART_COUNT // line_count] = True
    is_spread = is_in_part.sum(axis=1) >= _MIN_ROUTINE_PARTS
    is_routine = (is_spread & (sizes >= _MIN_ROUTINE_SHARE * line_count))[templates]
    is_filled = lines[:, _TEMPLATE] != 0  # every second line of a novel may be blank
    if 2 * np.count_nonzero(is_routine & is_filled) <= np.count_nonzero(is_filled):
        return None

    new_words = lines[:, _NEW_WORDS]
    min_new_words = max(_MIN_NEW_WORDS, np.median(new_words) + _MIN_EXTRA_NEW_WORDS)
    is_news = (sizes[templates] == 1) & (new_words >= min_new_words)
    has_fixed_words = lines[:, _FIXED_WORDS] > 0
    is_log = 2 * np.count_nonzero(is_routine & has_fixed_words) > np.count_nonzero(is_filled)
    if not is_log or np.count_nonzero(is_news) > max(_ALWAYS_FEW_LINES, _MAX_NEWS_SHARE * line_count):
        is_news[:] = False
    ends = lines[:, _END].copy()  # a column would be copied for each search in it
    content_ends = ends - (symbols[np.maximum(ends - 1, 0)] == _CARRIAGE_RETURN)
    return Templates(np.append(0, ends[:-1] + 1), ends, content_ends, is_routine, has_fixed_words, is_news)


def _line_count(symbols: np.ndarray) -> int:
    return int(np.count_nonzero(symbols[:-1] == NEWLINE)) + 1


def _describe_lines(symbols: np.ndarray) -> np.ndarray:
    """Return a row for each line. One pass counts the words, and a second one uses the counts."""
    cell_count = min(max(len(symbols) // 2 | 1, _MIN_WORD_CELLS), _MAX_WORD_CELLS)
    no_counts, counts, date_counts = np.zeros((3, cell_count), np.int32)
    lines = np.zeros((_line_count(symbols), 4), np.int64)
    dates = np.frombuffer(_DATE_WORDS, np.uint8).astype(symbols.dtype)
    _read_lines(dates, _KINDS, no_counts, date_counts, lines)
    _read_lines(symbols, _KINDS, no_counts, counts, lines)
    counts[date_counts > 0] = -1
    _read_lines(symbols, _KINDS, counts, date_counts, lines)  # what it counts this time is not needed
    return lines


@kernel(allocates=False)
def _read_lines(
    symbols: np.ndarray, kinds: np.ndarray, known_counts: np.ndarray, counts: np.ndarray, lines: np.ndarray
) -> None:
    """Add the words without a digit to `counts`, by their hashes, and fill `lines` according to `known_counts`.

    A known count of -1 marks a word that varies but is not new.
    """
    line = template = fixed_words = new_words = 0
    word = word_length = digit_count = 0
    for offset in range(len(symbols) + 1):
        symbol = int(symbols[offset]) if offset < len(symbols) else NEWLINE
        kind = kinds[min(symbol, len(kinds) - 1)]
        if kind != _OTHER:
            word = (word * _HASH_BASE + symbol) & _HASH_MASK
            word_length += 1
            digit_count += int(kind == _DIGIT)
            continue
        if word_length:
            part = _WILDCARD if word_length <= _MAX_FIELD_LENGTH else _LONG_WILDCARD
            if not digit_count:
                cell = word % len(counts)
                counts[cell] += 1
                if known_counts[cell] >= _MIN_FIXED_WORD_COUNT:
                    part = word
                    fixed_words += 1
                elif known_counts[cell] > 0:
                    new_words += 1
            template = (template * _HASH_BASE + part) & _HASH_MASK
            word = word_length = digit_count = 0
        if symbol != NEWLINE:
            if symbol not in (_SPACE, _CARRIAGE_RETURN):  # the padding of a column varies with its number
                template = (template * _HASH_BASE + symbol) & _HASH_MASK
        elif line < len(lines):  # a newline at the text's end begins no line
            lines[line, _END] = offset
            lines[line, _TEMPLATE] = template
            lines[line, _FIXED_WORDS] = fixed_words
            lines[line, _NEW_WORDS] = new_words
            line += 1
            template = fixed_words = new_words = 0
