"""Millions of lines of text, made a column at a time.

A column is a matrix of bytes with a row for each line. Zeros are padding, which `lines` drops, so no text has one.
"""

from collections.abc import Callable

import numpy as np

from slpviz.support.integers import digits, grouped

Column = np.ndarray | str  # a string stands in every line
_GROUP = 1000
_FULL, _LEADING = (
    np.array([form.format(k).encode().replace(b" ", b"\0") for k in range(_GROUP)], "S3")
    for form in ("{:03}", "{:3}")
)
_GROUPS = np.concatenate([_FULL, _LEADING, np.zeros(1, "S3")])  # with zeros in front, without, and none


def lines(*columns: Column) -> bytes:
    rows = max(len(column) for column in columns if isinstance(column, np.ndarray))
    parts = [
        np.frombuffer(each.encode(), np.uint8)[None] if isinstance(each, str) else each for each in columns
    ]
    matrix = np.concatenate([np.broadcast_to(part, (rows, part.shape[1])) for part in parts], axis=1)
    return matrix.tobytes().translate(None, b"\0")


def of_strings(strings: list[str]) -> np.ndarray:
    return _as_matrix(np.array([string.encode() for string in strings], "S"))


def spelled(values: np.ndarray, spell: Callable[[int], str]) -> np.ndarray:
    """Each row's values, one after another. `spell` is called once for each distinct value."""
    if values.dtype == np.uint8 and values.size > 256:
        rest = data = values.tobytes()
        table = [b""] * 256
        while some := set(rest[:4096]):
            for value in some:
                table[value] = spell(value).encode()
            rest = rest.translate(None, bytes(some))
        if max(map(len, table)) == 1:
            return np.frombuffer(data.translate(b"".join(each or b"\0" for each in table)), np.uint8).reshape(
                values.shape
            )
        return _as_matrix(np.array(table, "S").take(values))
    distinct, codes = np.unique(values, return_inverse=True)
    return _as_matrix(
        np.array([spell(value).encode() for value in distinct.tolist()], "S")[codes.reshape(values.shape)]
    )


def of_numbers(values: np.ndarray, with_commas: bool = False, width: int = 0) -> np.ndarray:
    """Whole numbers from 0, aligned to the right of `width`.

    >>> lines(of_numbers(np.array([7, 1234567]), True, 4), "|")
    b'   7|1,234,567|'
    """
    if values.dtype == object:
        return of_strings(
            [(grouped if with_commas else digits)(value).rjust(width) for value in values.tolist()]
        )
    parts, rest = list[np.ndarray](), values.astype(np.int64)
    while not parts or rest.any():
        is_absent = (rest == 0) & bool(parts)
        rest, group = np.divmod(rest, _GROUP)
        comma = [(~is_absent * ord(",")).astype(np.uint8)[:, None]] * (with_commas and bool(parts))
        parts = [
            _as_matrix(_GROUPS.take(np.where(is_absent, 2 * _GROUP, group + _GROUP * (rest == 0)))),
            *comma,
            *parts,
        ]
    matrix = np.concatenate([np.zeros((len(values), width), np.uint8), *parts], axis=1)
    padded = matrix[:, matrix.shape[1] - width :]
    padded[padded == 0] = ord(" ")
    return matrix


def _as_matrix(strings: np.ndarray) -> np.ndarray:
    return strings.view(np.uint8).reshape(len(strings), -1)
