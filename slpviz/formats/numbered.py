"""What the formats that number their rules share: ids to symbols, with no Python loop per rule."""

import re
from collections.abc import Callable, Iterable

import numpy as np

from slpviz.formats.source import Source
from slpviz.grammar import BYTES, Alphabet, Grammar, NumberedNames
from slpviz.support import limits
from slpviz.support.errors import Finding, Place

NO_TERMINAL = -1
_BYTES_PER_ID = 32


def numbered_grammar(
    ids: np.ndarray,
    sequence: np.ndarray | None,
    first: int,
    place: Callable[[int], Place],
    *,
    sizes: np.ndarray | None = None,
    terminals: np.ndarray | None = None,
    alphabet: Alphabet = BYTES,
    findings: Iterable[Finding] = (),
) -> Grammar:
    """`ids` are all right-hand sides in a row, pairs unless `sizes` says otherwise. Rule k has id `first + k`.

    A lower id is a terminal: itself, or its entry in `terminals`. With no start `sequence` the last rule is
    the start. `place` locates the j-th id, counting on from the rules into the sequence.
    """
    count = len(ids) // 2 if sizes is None else len(sizes)
    if sequence is None and not count:
        sequence = ids
    total = len(ids) + (0 if sequence is None else len(sequence))
    limits.RULES.check(total - count, "the grammar has")
    limits.check_memory(total * _BYTES_PER_ID, "reading the grammar")
    offsets = np.arange(0, 2 * count + 1, 2) if sizes is None else np.concatenate([[0], np.cumsum(sizes)])
    if sequence is not None:
        offsets = np.append(offsets, total)
    symbols = np.concatenate([ids] if sequence is None else [ids, sequence], dtype=np.int64, casting="unsafe")

    slots = np.flatnonzero(symbols < first)
    written = symbols[slots]
    values = written if terminals is None else np.asarray(terminals, np.int64)[np.maximum(written, 0)]
    is_bad = (values == NO_TERMINAL) | (written < 0)
    symbols -= first
    if sequence is not None:
        symbols[symbols >= count] += 1  # undefined ids, which must not be taken for the start rule
    symbols[slots] = ~np.maximum(values, 0)

    offsets = offsets.astype(np.int64, copy=False)
    grammar = Grammar(
        alphabet,
        offsets,
        symbols,
        start=len(offsets) - 2,
        names=NumberedNames(first, None if sequence is None else count),
        locate=lambda rule, index: place(int(offsets[rule]) + (index or 0)),
        findings=list(findings),
        ordered=True,
    )
    grammar.note_stray_ids(slots[is_bad], written[is_bad])
    return grammar


def u32_records(
    source: Source, begin: int, width: int, what: str, findings: list[Finding], dtype: str = "<u4"
) -> np.ndarray:
    """The whole records of `width` integers from `begin` to the end. Bytes left over are a finding."""
    records, spare = divmod(len(source.data) - begin, 4 * width)
    if spare:
        message = f"the file ends {spare} of {4 * width} bytes into {what}, so it is cut short."
        findings.append(source.finding("error", "truncated", message, offset=len(source.data) - spare))
    return np.frombuffer(source.data, dtype, records * width, begin)


def u32_at(source: Source, offset: int, what: str, order: str = "little") -> int:
    if len(source.data) < offset + 4:
        raise source.fault("truncated", f"the file ends before {what}.", offset=len(source.data))
    return int.from_bytes(source.data[offset : offset + 4], "big" if order == "big" else "little")


def decimal_table(source: Source, columns: int) -> tuple[np.ndarray, np.ndarray]:
    """All numbers of a file that has `columns` of them on each line that is not blank, and those lines."""
    data = source.checked_bytes().rstrip()
    row = rb"[ \t]+".join([rb"-?[0-9]{1,18}"] * columns)
    if bad := re.search(rb"^(?!(?:[ \t]*" + row + rb")?[ \t\r]*$).{1,40}", data, re.MULTILINE):
        expected = "one number" if columns == 1 else f"{columns} numbers"
        line = data.count(b"\n", 0, bad.start()) + 1
        raise source.fault("syntax", f"expected {expected}, found {bad[0].decode('latin-1')!r}.", line=line)
    ends = np.flatnonzero(np.frombuffer(data.translate(None, b" \t\r") + b"\n", np.uint8) == ord("\n"))
    lines = np.flatnonzero(np.diff(ends, prepend=-1) > 1) + 1
    return np.fromstring(data, np.int64, sep=" ") if data else np.zeros(0, np.int64), lines
