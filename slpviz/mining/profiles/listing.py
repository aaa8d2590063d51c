"""Distances and phrases in the forms that programs read. The commands and the app write the same bytes.

`names` are the records' names, and `distances` is the square matrix with a row for each.
"""

import json
import re
from collections.abc import Iterator, Sequence

import numpy as np

from slpviz.grammar import SLP
from slpviz.mining.profiles.defaults import Choice
from slpviz.mining.profiles.phrases import Phrase
from slpviz.support import progress
from slpviz.support.data_files import csv_cell, csv_label, json_text
from slpviz.support.integers import digits
from slpviz.support.visible import code_mark, on_one_line

_PHYLIP_NAME_WIDTH = 10  # PHYLIP's own programs read just so many characters as the name
# What ends a name in PHYLIP, or would break the Newick tree that a program makes from the file.
_UNFIT_FOR_PHYLIP = re.compile(r"""[\s()\[\]:;,'"]""")
_PLAIN_NEWICK_NAME = re.compile(r"[A-Za-z0-9.|/-]+")  # an underscore must be quoted, or it stands for a space
_BACKSLASH_BEFORE_QUOTE = re.compile(r"\\(?='|$)")  # Biopython would take it for an escape
_DECIMALS = 10  # in PHYLIP and Newick. One changed base in a bacterium is a Mash distance of about 0.0000002.


def distances_as_json(names: Sequence[str], distances: np.ndarray, choice: Choice) -> Iterator[bytes]:
    """Yield the pieces of a JSON object. Each row of its matrix is on one line."""
    settings = (
        f'"measure": "{choice.measure}", "q": {digits(choice.q)}, "canonical": {json.dumps(choice.canonical)}'
    )
    yield f'{{"names": [{", ".join(map(json_text, names))}],\n {settings},\n "matrix": ['.encode()
    for number, cells in enumerate(_exact_rows(distances)):
        comma = "," if number else ""
        yield f"{comma}\n  [{', '.join(cells)}]".encode()
    yield b"\n]}\n"


def distances_as_csv(names: Sequence[str], distances: np.ndarray) -> Iterator[bytes]:
    """Yield the square matrix, with the names in its first row and its first column."""
    yield (",".join(["name", *map(csv_cell, names)]) + "\n").encode()
    for name, cells in zip(names, _exact_rows(distances), strict=True):
        yield f"{csv_cell(name)},{','.join(cells)}\n".encode()


def _exact_rows(distances: np.ndarray) -> Iterator[list[str]]:
    """Yield each row with as many digits as tell floats apart. That is slow, so each distinct value is written once."""
    values, numbers = np.unique(distances, return_inverse=True)
    written = np.array(list(map(repr, progress.steps("writing the distances", values.tolist()))), object)
    for row in numbers.reshape(distances.shape):
        yield written[row].tolist()


def distances_as_phylip(names: Sequence[str], distances: np.ndarray) -> Iterator[bytes]:
    """Yield the square matrix in relaxed PHYLIP, in which a name may have any length and ends at a space."""
    yield f"{len(names)}\n".encode()
    row_format = f" %.{_DECIMALS}f" * len(names) + "\n"
    for name, row in zip(
        progress.steps("writing the distances", phylip_names(names)), distances, strict=True
    ):
        yield (name.ljust(_PHYLIP_NAME_WIDTH) + row_format % tuple(row.tolist())).encode()


def phylip_names(names: Sequence[str]) -> list[str]:
    """Return the names as single words that are all different, as PHYLIP needs them.

    >>> phylip_names(["E. coli (K-12)", "a", "a", "a_2"])
    ['E._coli__K-12_', 'a', 'a_3', 'a_2']
    """
    words = [_UNFIT_FOR_PHYLIP.sub("_", on_one_line(name)) for name in names]
    taken = set(words)
    last_number: dict[str, int] = {}
    distinct = []
    for word in words:
        if word not in last_number:
            last_number[word] = 1
            distinct.append(word)
            continue
        numbered = word
        while numbered in taken:
            last_number[word] += 1
            numbered = f"{word}_{last_number[word]}"
        taken.add(numbered)
        distinct.append(numbered)
    return distinct


def distances_as_newick(names: Sequence[str], distances: np.ndarray) -> Iterator[bytes]:
    """Yield the tree of the records. The path between two leaves is as long as the distance at which they are joined.

    >>> b"".join(distances_as_newick(["a", "it's"], np.array([[0, 0.5], [0.5, 0]])))
    b"(a:0.25,'it''s':0.25);\\n"
    """
    from slpviz.mining.profiles.clustering import cluster  # SciPy's clustering is slow to import

    tree = cluster(distances)
    pieces = []
    pending: list[int | str] = [";\n", tree.root]  # nodes, and the text between them
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            pieces.append(item)
        elif item < len(names):
            pieces.append(_newick_name(names[item]))
        else:
            first, second = tree.children[item - len(names)].tolist()
            lengths = [_branch_length(tree.heights[item] - tree.heights[child]) for child in (first, second)]
            pending += reversed(["(", first, f":{lengths[0]},", second, f":{lengths[1]})"])
    yield "".join(pieces).encode()


def _branch_length(height_difference: float) -> str:
    return np.format_float_positional(max(height_difference, 0) / 2, _DECIMALS, trim="0")


def _newick_name(name: str) -> str:
    if _PLAIN_NEWICK_NAME.fullmatch(name):
        return name
    harmless = _BACKSLASH_BEFORE_QUOTE.sub(code_mark(ord("\\")), on_one_line(name))
    return "'" + harmless.replace("'", "''") + "'"


def phrases_as_json(slp: SLP, phrases: Sequence[Phrase], q: int) -> Iterator[bytes]:
    """Yield the pieces of a JSON object with the key "phrases". Each phrase is on one line."""
    yield f'{{"q": {digits(q)}, "phrases": ['.encode()
    for number, phrase in enumerate(phrases):
        record, offset = slp.locate(phrase.position)
        fields = {
            "text": json_text(phrase.text),
            "count": digits(phrase.count),
            "count_against": digits(phrase.count_against),
            "score": json.dumps(phrase.score),
            "position": digits(phrase.position),
            "record": json_text(record) if isinstance(record, str) else digits(record),
            "offset": digits(offset),
        }
        members = ", ".join(f'"{name}": {value}' for name, value in fields.items())
        comma = "," if number else ""
        yield f"{comma}\n  {{{members}}}".encode()
    yield b"\n]}\n"


def phrases_as_csv(slp: SLP, phrases: Sequence[Phrase]) -> Iterator[bytes]:
    """Yield a header line, and a line for each phrase."""
    yield b"text,count,count_against,score,position,record,offset\n"
    for phrase in phrases:
        record, offset = slp.locate(phrase.position)
        cells = [csv_cell(phrase.text), digits(phrase.count), digits(phrase.count_against), str(phrase.score)]
        cells += [digits(phrase.position), csv_label(record), digits(offset)]
        yield (",".join(cells) + "\n").encode()
