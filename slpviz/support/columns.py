"""Millions of lines of text, made a column at a time.

A column is a matrix of bytes with a row for each line. Zeros are padding, which `lines` drops, so no text has one.
"""

from collections.abc import Callable

import numpy as np

from slpviz.support.integers import digits, grouped

Column = np.ndarray | str  # a string stands in every line


def lines(*columns: Column) -> bytes:
    rows = max(len(column) for column in columns if isinstance(column, np.ndarray))
    parts = [of_strings([each]) if isinstance(each, str) else each for each in columns]
    matrix, end = np.hstack([part[:1] for part in parts]).repeat(rows, axis=0), 0
    for part in parts:
        end += (width := part.shape[1])
        if len(part) > 1:  # as one item a row, which is copied sooner than its bytes
            matrix[:, end - width : end].view(f"V{width}")[:] = np.ascontiguousarray(part).view(f"V{width}")
    flat = matrix.ravel()
    return flat[flat != 0].tobytes()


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
    most = int(values.max(initial=0))
    rest, places = values.astype(np.min_scalar_type(most)), list[np.ndarray]()  # from the right
    for place in range(len(str(most))):
        is_there, higher = (rest != 0) | (place == 0), rest // 10
        if with_commas and place and place % 3 == 0:
            places.append(is_there * np.uint8(ord(",")))
        places.append(is_there * ((rest - higher * 10).astype(np.uint8) + ord("0")))
        rest = higher
    places += [np.zeros(len(values), np.uint8)] * (width - len(places))
    places[:width] = (np.maximum(place, ord(" ")) for place in places[:width])
    return np.stack(places[::-1], axis=1)


def _as_matrix(strings: np.ndarray) -> np.ndarray:
    return strings.view(np.uint8).reshape(len(strings), -1)
