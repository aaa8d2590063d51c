"""The tables of the Explore page. Each tab describes its table as a list of `Column`s."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from slpviz.support.markup import Content, Html, el, with_classes
from slpviz.views import controls
from slpviz.views.view import View

Row = TypeVar("Row")

PAGE_SIZE = 25  # rows


@dataclass(frozen=True)
class Column(Generic[Row]):
    """A heading, and the function that makes the column's cell for a row."""

    heading: Content
    cell: Callable[[Row], Content]
    cell_class: str = ""
    heading_class: str = ""
    tip: str | None = None  # explains the heading, on hover


class Table(Generic[Row]):
    """A table with the CSS class `style`, whose cells are made once and serve every selection.

    A click anywhere in a row presses the row's first button.

    >>> Table([Column("square", lambda n: str(n * n))], [3]).html()
    '<table><thead><tr><th>square</th></tr></thead><tbody><tr data-row=""><td>9</td></tr></tbody></table>'
    """

    def __init__(self, columns: Sequence[Column[Row]], rows: Iterable[Row], style: str = "") -> None:
        def line(row: Row) -> Html:
            cells = [el(f"td.{column.cell_class}", column.cell(row)) for column in columns]
            return el("tr", cells, data_row=True)

        headings = (el(f"th.{column.heading_class}", column.heading, title=column.tip) for column in columns)
        self._head = el("thead", el("tr", headings))
        self._lines = [(row, line(row)) for row in rows]
        self._style = style

    def html(self, is_selected: Callable[[Row], bool] = lambda row: False) -> Html:
        """Return the table, with the selected rows marked."""
        lines = [with_classes(line, ["chosen"]) if is_selected(row) else line for row, line in self._lines]
        return el(f"table.{self._style}", self._head, el("tbody", lines))


def table(columns: Sequence[Column[Row]], rows: Iterable[Row], style: str = "") -> Html:
    """Return a table in which no row is selected."""
    return Table(columns, rows, style).html()


def current_page(view: View, row_count: int, default: int = 1) -> int:
    """Return the number of the page to show, from 1. It is kept in the parameter `rows`."""
    return view.number("rows", default, minimum=1, maximum=_page_count(row_count))


def page_slice(page: int) -> slice:
    """Return the slice of all rows that this page shows."""
    return slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE)


def pager(page: int, row_count: int, noun: str) -> Html:
    """Return the controls for turning pages, and a note such as "26–50 of 80 rules"."""
    note = f"{row_count:,} {noun}"
    if row_count:
        rows = page_slice(page)
        note = f"{rows.start + 1:,}–{min(rows.stop, row_count):,} of {note}"
    return el(
        "div.row",
        controls.button("‹ Previous", {"rows": str(page - 1)} if page > 1 else None),
        controls.button("Next ›", {"rows": str(page + 1)} if page < _page_count(row_count) else None),
        controls.field("page", "rows", str(page), size=5),
        el("span.faint", note),
    )


def _page_count(row_count: int) -> int:
    return max(1, (row_count + PAGE_SIZE - 1) // PAGE_SIZE)
