"""Results that read the same from the command, from `print` and in a notebook."""

from collections.abc import Iterable, Iterator, Sequence

from slpviz.support.markup import el
from slpviz.support.visible import on_one_line, printable


class Printed:
    """A dataclass that derives from this needs `repr=False`."""

    def _lines(self) -> Iterable[str]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n".join(map(printable, self._lines()))

    def _repr_html_(self) -> str:
        # The classes keep notebooks from typesetting the text between two dollar signs.
        return el("pre.tex2jax_ignore.mathjax_ignore", repr(self), style="white-space:pre-wrap")


def aligned(header: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = ()) -> Iterator[str]:
    """Columns, to the right except those in `left`. No cell is ever cut or wrapped."""
    from rich.cells import cell_len

    table = [[on_one_line(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]

    def padded(column: int, cell: str) -> str:
        gap = " " * (widths[column] - cell_len(cell))
        return cell + gap if column in left else gap + cell

    return ("  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in table)
