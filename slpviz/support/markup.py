"""Users' text inside HTML and SVG."""

import html
from collections.abc import Sequence

from slpviz.support.visible import printable


def escaped(text: str) -> str:
    """Text that stays text in an element or an attribute, and that XML parsers accept."""
    return html.escape(printable(text))


def html_table(caption: str, rows: Sequence[Sequence[str]]) -> str:
    """A table of plain text; the first row is its header."""
    # Notebooks would typeset the text between two dollar signs.
    lines = [f'<table class="tex2jax_ignore mathjax_ignore"><caption>{escaped(caption)}</caption>']
    for number, row in enumerate(rows):
        tag = "td" if number else "th"
        lines.append("<tr>" + "".join(f"<{tag}>{escaped(cell)}</{tag}>" for cell in row) + "</tr>")
    return "\n".join([*lines, "</table>"])
