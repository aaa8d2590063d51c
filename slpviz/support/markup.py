"""HTML in which users' text stays text: whatever is not built here is escaped."""

import functools
import html
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from slpviz.support.visible import printable

_VOID = ("input", "br", "wbr", "meta")  # elements with no closing tag


class Html(str):
    """Markup that is already safe."""


Content: TypeAlias = "str | Iterable[Content] | None"


def escaped(text: str) -> str:
    """Escape text for an element or an attribute. Control characters become codes, since XML refuses them."""
    return text if text.isalnum() else html.escape(printable(text))


def escaped_as_it_is(text: str) -> Html:
    """Escape text for HTML and change nothing else. The caller has dealt with control characters."""
    return Html(html.escape(text))


def joined(*children: Content) -> Html:
    """Join text, markup and nested lists of them into markup. Text is escaped, and None is left out."""
    return Html(_markup(children))


def _markup(children: Iterable[Content]) -> str:
    parts: list[str] = []
    for child in children:
        if isinstance(child, Html):
            parts.append(child)
        elif isinstance(child, str):
            parts.append(escaped(child))
        elif child is not None:
            parts.append(_markup(child))
    return "".join(parts)


def el(tag: str, *children: Content, **attributes: object) -> Html:
    """Build an element. `tag` may carry classes after dots.

    An underscore in an attribute's name becomes a hyphen. An attribute that is True has no value, and one
    that is None or False is left out.

    >>> el("p.note", "a < b", el("b", "!"), data_rule='"')
    '<p class="note" data-rule="&quot;">a &lt; b<b>!</b></p>'
    """
    name, opening = _start_of_tag(tag)
    for key, value in attributes.items():
        if value is None or value is False:
            continue
        shown = "" if value is True else escaped(str(value))
        opening += f' {key.replace("_", "-")}="{shown}"'
    if name in _VOID:
        return Html(f"{opening}>")
    return Html(f"{opening}>{_markup(children)}</{name}>")


def with_classes(element: Html, classes: Iterable[str]) -> Html:
    """Return an element that has attributes but no class, as `el` would have built it with these classes.

    >>> with_classes(el("td", "7", colspan=2), ["odd", "prime"])
    '<td class="odd prime" colspan="2">7</td>'
    """
    return Html(element.replace(" ", f' class="{" ".join(classes)}" ', 1))


@functools.lru_cache(maxsize=1024)
def _start_of_tag(tag: str) -> tuple[str, str]:
    """Turn "p.note" into the name "p" and the unfinished tag '<p class="note"'. Empty classes are ignored."""
    name, *classes = tag.split(".")
    if not any(classes):
        return name, f"<{name}"
    return name, f'<{name} class="{" ".join(filter(None, classes))}"'


def table(header: Sequence[Content], rows: Iterable[Sequence[Content]], caption: str | None = None) -> Html:
    """Build a table with one row of headings."""
    # The classes keep notebooks from typesetting the text between two dollar signs.
    return el(
        "table.tex2jax_ignore.mathjax_ignore",
        caption and el("caption", caption),
        el("thead", el("tr", (el("th", cell) for cell in header))),
        el("tbody", (el("tr", (el("td", cell) for cell in row)) for row in rows)),
    )
