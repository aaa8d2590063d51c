"""What the Similarity tab calls the records: names that are short, and that can still be told apart."""

import os
import string
from collections import Counter

import numpy as np

from slpviz.grammar import SLP
from slpviz.grammar.text_kind import text_kind
from slpviz.support.lazy import cached_on_argument
from slpviz.support.visible import on_one_line, shortened

_MAX_NAME_WIDTH = 40  # characters
_SYMBOLS_IN_NAME = 32  # of a record that has no name, and is known by its beginning
_WORDS_IN_NAME = 5
_MIN_SHARED_END = 6  # characters; to leave out less, such as ".txt", would gain too little
_IN_A_WORD = string.ascii_letters + string.digits


def without_shared_ends(names: list[str], width: int) -> list[str]:
    """Leave out the words with which all names begin, and those with which they end, if one is wider than `width`.

    >>> without_shared_ends(["final_essay_17_draft.txt", "final_essay_18_draft.txt"], 12)
    ['…17…', '…18…']
    """
    if max(map(len, names)) <= width:
        return names
    head = _shared_beginning(names)
    tail = _shared_beginning([name[head:][::-1] for name in names])
    before, after = "…" if head else "", "…" if tail else ""
    return [before + name[head : len(name) - tail] + after for name in names]


def _shared_beginning(names: list[str]) -> int:
    """Return the length of the whole words with which all names begin, or 0 if it is small. Each keeps a character."""
    shared = os.path.commonprefix([name[:-1] for name in names])  # noqa: RUF071 (these are no paths)
    shared = shared.rstrip(_IN_A_WORD)
    return len(shared) if len(shared) >= _MIN_SHARED_END else 0


@cached_on_argument
def screen_names(slp: SLP) -> list[str]:
    """Return a short name for each record. One whose name is missing or is not its alone gets its number too."""
    index = slp.record_index
    assert index
    if not index.names:
        return _numbered_beginnings(slp)
    names = without_shared_ends([on_one_line(name) for name in index.names], _MAX_NAME_WIDTH)
    names = [shortened(name, _MAX_NAME_WIDTH) for name in names]
    times = Counter(names)
    for record, name in enumerate(names):
        if not name.strip():
            names[record] = f"record {record + 1}"
        elif times[name] > 1:
            names[record] = f"{name} (record {record + 1})"
    return names


def _numbered_beginnings(slp: SLP) -> list[str]:
    """Return names such as "3: To be or not to…". The beginning of a sequence would say nothing."""
    index = slp.record_index
    assert index and slp.records
    if text_kind(slp) in ("dna", "sequences"):
        return [index.show_label(number) for number in range(index.count)]
    size = _WORDS_IN_NAME if slp.alphabet.separator else _SYMBOLS_IN_NAME
    names = []
    for number, begin in enumerate(index.begins(np.arange(index.count)).tolist(), 1):
        values = slp.values(begin, min(size + 1, slp.length - begin))
        length = min(np.flatnonzero(values == slp.records.end), default=len(values))
        beginning = slp.alphabet.show(values[: min(length, size)]).replace("␣", " ")
        names.append(f"{number}: {beginning}…" if length > size else f"{number}: {beginning or '(empty)'}")
    return names
