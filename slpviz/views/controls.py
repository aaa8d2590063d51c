"""Buttons and fields inside the viewer. Each carries the change that it makes to the view.

The change stands as JSON in a `data-` attribute, and `static/viewer.js` sends it when the control is used:

>>> button("Next", {"rows": "2"})
'<button data-set="{&quot;rows&quot;:&quot;2&quot;}">Next</button>'
"""

import functools
import json
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from slpviz.analysis.selection import rule_selector
from slpviz.grammar import SLP
from slpviz.support.markup import Content, Html, el
from slpviz.views import advice, blocks
from slpviz.views.view import View
from slpviz.views.workspace import Workspace

# New values for some of the URL's parameters. None removes a parameter.
Change = Mapping[str, str | None]

# Forgets where the pictures were moved to, so that each centres itself on a new selection.
RECENTRE: Change = {"top": None, "toggled": None, "folds": None, "node": None, "from": None, "at": None}

_COMPACT_JSON = json.JSONEncoder(separators=(",", ":"))


class Option(NamedTuple):
    """One entry of a drop-down list."""

    name: str
    change: Change
    is_selected: bool

    def html(self) -> Html:
        return el("option", self.name, value=change_as_json(self.change), selected=self.is_selected)


def change_as_json(change: Change) -> str:
    """Return the change as JSON, for an attribute."""
    return _COMPACT_JSON.encode(change)


def select_change(selector: str | None) -> Change:
    """Return the change that selects something, such as `rule:X4`. None clears the selection."""
    return {**RECENTRE, "select": selector}


def go_to(view: View, parameters: Change) -> Change:
    """Return the change that leaves only these parameters."""
    return dict.fromkeys(view.parameters) | {key: value for key, value in parameters.items() if value}


def button(content: Content, change: Change | None, style: str = "", **attributes: Any) -> Html:
    """Return a button that makes the change, or a disabled one for None. `style` is a CSS class."""
    return el(
        f"button.{style}",
        content,
        data_set=change and change_as_json(change),
        disabled=change is None,
        **attributes,
    )


def aria_bool(value: bool) -> str:
    """Return "true" or "false", which is how ARIA attributes write them."""
    return str(value).lower()


def tab(
    content: Content, change: Change | None, is_pressed: bool, style: str = "", **attributes: Any
) -> Html:
    """Return a button that also shows whether it is switched on."""
    return button(content, change, style, aria_pressed=aria_bool(is_pressed), **attributes)


def tabs(label: str, key: str, options: Mapping[str, str], current: str, also: Change | None = None) -> Html:
    """Return a row of buttons that set the parameter `key`, and make the change `also`.

    `options` maps each value to its button's text. `label` names the row for screen readers.
    """
    buttons = (tab(name, {**(also or {}), key: value}, value == current) for value, name in options.items())
    return el("div.tabs", buttons, role="group", aria_label=label)


def field(
    label: str,
    key: str,
    value: str,
    prefix: str = "",
    also: Change | None = None,
    size: int = 8,
    **attributes: Any,
) -> Html:
    """Return a text field. Enter sets the parameter `key` to `prefix` plus what was typed, and applies `also`.

    Numbers are typed as text too, so that one of any size stays exact. `size` is the width in characters.
    """
    entry = el(
        "input",
        value=value,
        size=size,
        spellcheck="false",
        autocomplete="off",
        data_field=key,
        data_prefix=prefix,
        data_also=change_as_json(also or {}),
        **attributes,
    )
    return el("label.field", el("span", label), entry)


def chooser(label: str, options: Iterable[Option]) -> Html:
    """Return a drop-down list."""
    return drop_down(label, (option.html() for option in options))


def drop_down(label: str, entries: Content, keep_position: bool = False) -> Html:
    """Return a drop-down list of entries that `Option.html` has made.

    With `keep_position`, it stays where the keyboard left it, even if several options mean the same selection.
    """
    return el("label.field.chooser", el("span", label), el("select", entries, data_keep=keep_position))


def rule_button(slp: SLP, rule: int, preview: int = 10) -> Html:
    """Return a chip that selects the rule, followed by the first `preview` symbols of the rule's text."""
    rule = int(rule)
    chip = blocks.chip(slp, rule, "button", data_set=change_as_json(select_change(rule_selector(slp, rule))))
    if slp.is_inline_terminal(rule) or not preview:  # an inline terminal's name already is its text
        return chip
    return el("span.named", chip, el("code", slp.beginnings([rule], preview)))


def toggle(label: str, key: str, view: View, tip: str) -> Html:
    """Return a button that switches the parameter `key` between "1" and absent."""
    is_on = bool(view.get(key))
    return el("div.tabs", tab(label, {key: None if is_on else "1"}, is_on, title=tip))


def bounds_toggle(view: View) -> Html:
    return toggle(
        "How small could it be?", "bounds", view, "Two lower bounds on the size of any grammar, δ and z"
    )


def message(text: Content, severity: str = "notice") -> Html:
    """Return a coloured box. The severity is "notice", "warning", "error", or "right" for good news."""
    return el(f"div.finding.{severity}", text, role="alert" if severity == "error" else "status")


def share_buttons(view: View, can_download: bool) -> Html:
    """Return the buttons Copy link, Download and Present."""
    # The second case is the file that was named on the command line.
    is_file = view.get("local") or (
        Workspace.opened and not any(map(view.get, ("sample", "example", "grammar", "text")))
    )
    return _share_buttons(bool(is_file), can_download)


@functools.cache
def _share_buttons(is_file: bool, can_download: bool) -> Html:
    if is_file:
        link = el(
            "span.faint",
            "No link for a file",
            title="A link can carry an example or a short typed text, but not a file.",
        )
    else:
        link = el("button", "Copy link", data_copy=True)
    tip = "Large type, for a projector. The arrows, Space, PageUp and PageDown step, and Esc leaves."
    return el(
        "div.take-away",
        link,
        button("Download", {"download": "1"}) if can_download else None,
        # The stylesheet shows one of these two.
        button("Present", {"present": "1"}, "present", title=tip),
        button("Leave", {"present": None}, "leave"),
    )


def sentence(message: str) -> str:
    """Turn a library message, which is written to follow "error: ", into a sentence for the app.

    Names keep their case, and a flag becomes the name of its control.

    >>> sentence("the text is empty"), sentence("q must be at least 1")
    ('The text is empty.', 'q must be at least 1.')
    """
    message = advice.in_app_terms(message)
    begins_with_word = re.match(r"[a-z]{2,}(?= )", message)
    if begins_with_word:
        message = message[0].upper() + message[1:]
    return message if message.endswith((".", "?", "!")) else message + "."


def file_stem(title: str) -> str:
    """Return the title in a form that is safe at the start of a file's name."""
    return re.sub(r"[^\w.-]", "_", title)[:60] or "slpviz"
