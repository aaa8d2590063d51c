"""The menus that change how the input is read. They stand in the header, once "Read it differently" is pressed."""

from collections.abc import Mapping

from slpviz.compressors import COMPRESSORS
from slpviz.formats import encodings
from slpviz.formats.opening import ReadOptions
from slpviz.formats.table import FORMATS
from slpviz.formats.texts import LINES
from slpviz.support.markup import Content, Html, el
from slpviz.views import advice, controls, inputs
from slpviz.views.advice import BY_LINES_LABEL, OPTION_LABELS
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.view import PORTABLE_KEYS, SOURCE_KEYS, View
from slpviz.views.workspace import Workspace

_MODES_WITH_ENCODING = ("characters", "words")


def reread(view: View, key: str, value: str | None) -> controls.Change:
    """Return the change that sets one option of reading. It drops the selection and all else that names a place."""
    kept: dict[str, str | None] = {name: view.get(name) for name in (*SOURCE_KEYS, *PORTABLE_KEYS, "options")}
    if key in ("symbols", "format"):  # either starts afresh, since the other options may not fit it
        kept |= {"symbols": None, "format": None, "records": None}
        if value not in _MODES_WITH_ENCODING:
            kept["encoding"] = None
    if key == "symbols" and (view.get("grammar") or view.get("local") == "grammar"):
        kept |= _as_kind(view, "text") | {"stage": "map"}
    return controls.go_to(view, kept | {key: value})


def _as_kind(view: View, kind: str) -> dict[str, str | None]:
    """Return the parameters that make what was typed a "grammar" or a "text"."""
    if view.get("local"):
        return {"local": kind}
    return {"grammar": None, "text": None, kind: view.get("grammar") or view.get("text")}


def suggested_buttons(view: View, message: str) -> list[Html]:
    """Return a button for each option that a message suggests."""
    return [
        controls.button(suggestion.label, reread(view, suggestion.key, suggestion.value))
        for suggestion in advice.suggestions(message)
    ]


def row(view: View, workspace: Workspace, loaded: LoadedGrammar) -> Content:
    """Return the controls that apply to this input as it is now read."""
    kind = workspace.input_kind(view)
    symbols = loaded.origin.symbols
    file = workspace.file_of(view) if kind == "file" else None
    if file:
        options = inputs.read_options(file, view)
        menus = _file_menus(view, options, loaded)
        by_lines = options.records == LINES
    elif kind in ("grammar", "text"):
        menus = [_typed_menu(view, symbols)]
        by_lines = view.get("records") == LINES
    else:
        return None
    if symbols:
        # A file needs a value for "off", or the command line's option would apply again.
        switched_off = inputs.NO_RECORDS if file else None
        change = reread(view, "records", switched_off if by_lines else LINES)
        tip = "No repeat, match or counted piece then crosses from one line into the next"
        menus += [
            el("div.tabs", controls.tab(BY_LINES_LABEL, change, by_lines, title=tip)),
            _compressor_menu(view, inputs.chosen_algorithm(file, view) or loaded.algorithm),
        ]
    return el("div.row.options", menus)


def _menu(view: View, label: str, key: str, names: Mapping[str, str], current: str) -> Html:
    """Return a menu of an option's values. A value that has no name, as a link may hold, is added to it."""
    entries = {**names, current: names.get(current, current)}
    options = (
        controls.Option(name, reread(view, key, value or None), value == current)
        for value, name in entries.items()
    )
    return controls.chooser(label, options)


def _file_menus(view: View, options: ReadOptions, loaded: LoadedGrammar) -> list[Html]:
    symbols = loaded.origin.symbols
    is_unread = not loaded.origin.description
    modes = {"": "whatever it looks like", **inputs.SYMBOL_NAMES}
    menus = [_menu(view, OPTION_LABELS["symbols"], "symbols", modes, options.symbols or "")]
    if symbols in _MODES_WITH_ENCODING or is_unread:
        names = {"": "detect", **encodings.MENU}
        menus.append(_menu(view, OPTION_LABELS["encoding"], "encoding", names, options.encoding or ""))
    format = options.format or ""
    formats = {"": "detect", **{name: name for name in FORMATS}}
    menus.append(_menu(view, OPTION_LABELS["format"], "format", formats, format))
    if not symbols:
        layout = controls.field(
            "or a layout",
            "format",
            "" if format in FORMATS else format,
            also=reread(view, "format", None),
            size=20,
            placeholder="u16,count,rules,start",
            title="For a binary grammar file of your own, name its parts in order",
        )
        menus.append(layout)
    return menus


def _typed_menu(view: View, symbols: str | None) -> Html:
    as_rules = {**reread(view, "symbols", None), **_as_kind(view, "grammar"), "stage": "tree"}
    options = [controls.Option("a grammar", as_rules, symbols is None)]
    options += [
        controls.Option(name, reread(view, "symbols", mode), mode == symbols)
        for mode, name in inputs.SYMBOL_NAMES.items()
    ]
    return controls.chooser(OPTION_LABELS["symbols"], options)


def _compressor_menu(view: View, current: str) -> Html:
    """`current` is empty if the text could not be compressed, and no compressor was chosen."""
    names = {name: inputs.COMPRESSOR_NAMES.get(name, name) for name in COMPRESSORS}
    names[inputs.TOKENIZER] = "a BPE tokenizer.json…"
    return _menu(view, OPTION_LABELS["algorithm"], "algorithm", names, current or "repair")
