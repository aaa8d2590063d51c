"""Where a grammar comes from: a sample or the editor, a text, or a compressor's files."""

import contextlib
from pathlib import PurePath
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from slpviz.app import session
from slpviz.compressors import COMPRESSORS
from slpviz.formats.samples import samples
from slpviz.formats.table import FORMATS
from slpviz.formats.texts import LINES, MODES, fitting_mode
from slpviz.support.errors import SlpError
from slpviz.support.markup import el
from slpviz.views import controls
from slpviz.views.view import SOURCE_KEYS, View, packed, unpacked
from slpviz.views.workspace import Workspace

_GRAMMAR, _TEXT, _FILE = TABS = ("Grammar", "Text", "File")
_MODES = sorted(MODES, key="characters".__ne__)
_OWN, _DETECT = "(your own)", "detect"
_COLOURS = {"error": "#e8341c", "notice": "#d9a400"}


def inputs() -> None:
    _follow_link(session.view())
    st.subheader("slpviz", anchor=False)
    # The browser redraws every widget several times for each click, and `st.tabs` alone took 18 ms of it.
    tab = st.radio(
        "Source", TABS, key="tab", horizontal=True, on_change=_switch_tab, label_visibility="collapsed"
    )
    workspace = session.workspace()
    workspace.awaits_file = tab == _FILE and not workspace.files and not Workspace.opened
    {_GRAMMAR: _grammar_widgets, _TEXT: _text_widgets, _FILE: _file_widgets}[tab]()


def _grammar_widgets() -> None:
    options = [*samples(), *([_OWN] if session.workspace().typed is not None else [])]
    st.selectbox("Sample", options, key="sample", on_change=_pick_sample, persist_state="session")
    st.text_area(
        "Rules", key="rules", height=300, on_change=_edit_rules, help=_RULES_HELP, persist_state="session"
    )


def _text_widgets() -> None:
    workspace = session.workspace()
    anew: dict[str, Any] = {"on_change": _use_text, "args": (False,), "persist_state": "session"}
    st.text_area("Text to compress", key="text", height=130, on_change=_edit_text, persist_state="session")
    left, right = st.columns(2, gap="xsmall")
    left.selectbox(
        "Compressor", list(COMPRESSORS), key="algorithm", disabled=bool(workspace.tokenizer), **anew
    )
    right.selectbox("Read it as", _MODES, key="text_mode", **anew)
    st.checkbox("Each line is a record", key="by_lines", **anew)
    st.file_uploader("Or a text file", key="text_file", on_change=_keep_text_file)
    if workspace.text_file:
        st.text(f"In use until you type: {workspace.text_file[0]}")
    st.file_uploader("A BPE tokenizer.json, as the compressor", key="tokenizer", on_change=_keep_tokenizer)
    if workspace.tokenizer and not st.session_state["tokenizer"]:
        st.button("Stop using the tokenizer", on_click=_keep_tokenizer)


def _file_widgets() -> None:
    label = "A grammar file, or both files of a .R/.C pair"
    st.file_uploader(label, key="files", accept_multiple_files=True, on_change=_keep_files)
    st.selectbox(
        "Format",
        [_DETECT, *FORMATS],
        key="format",
        on_change=_use_files,
        persist_state="session",
        accept_new_options=True,
        help="For a binary layout of your own, type its parts in order, such as `u16,count,rules,start`.",
    )
    names = list(session.workspace().files) or [
        PurePath(source.name).name for source, _ in filter(None, [Workspace.opened])
    ]
    if len(names) > len(st.session_state["files"]):
        st.text(f"In use: {', '.join(names)}")
    if session.workspace().files and not st.session_state["files"]:
        st.button("Remove", on_click=_forget_files)


def status(where: DeltaGenerator) -> None:
    """Errors and notices, beside the editor."""
    view = session.view()
    loaded = session.workspace().loaded(view)
    try:
        slp = loaded.slp()
        lines = [("notice", notice.removeprefix("notice: ")) for notice in (*loaded.notices, *slp.notices)]
        lines += [("", f"Read as {slp.format}.")] if slp.format not in (None, "slp") else []
    except SlpError as error:
        lines = [("error", str(error))]
    if session.workspace().awaits_file:
        lines = [("", "No file is uploaded yet, so the pictures are still those of the last grammar.")]
    for kind, line in lines[:6]:
        edge = f"border-left:4px solid {_COLOURS.get(kind, '#888')};padding:0 .6em;overflow-wrap:anywhere"
        where.html(
            el("div", controls.sentence(line), style=edge, role="alert" if kind == "error" else "status")
        )


def _follow_link(view: View) -> None:
    """Fill the widgets from the URL, when that was changed by a link or by the browser's back button."""
    state, workspace, source = st.session_state, session.workspace(), tuple(map(view.get, SOURCE_KEYS))
    if state.get("followed") == source:
        return
    state["followed"] = source
    local = view.get("local")
    with contextlib.suppress(SlpError):  # the status line reports a damaged link
        workspace.typed = unpacked(view.get("grammar")) if view.get("grammar") else workspace.typed
        workspace.text = unpacked(view.get("text")) if view.get("text") else workspace.text
    if (view.get("grammar") or local == "grammar") and workspace.typed is not None:
        state["tab"], state["sample"], state["rules"] = _GRAMMAR, _OWN, workspace.typed
    elif view.get("text") or (local == "text" and workspace.text_is_own):
        state["tab"], state["text_mode"], state["by_lines"] = (
            _TEXT,
            view.choice("symbols", _MODES),
            bool(view.get("records")),
        )
    elif (local == "file" and workspace.files) or (Workspace.opened and not any(source)):
        state["tab"] = _FILE
    else:
        name = view.choice("sample", list(samples()))
        state["tab"], state["sample"], state["rules"] = _GRAMMAR, name, samples()[name]
    state.setdefault("sample", "paper")
    state.setdefault("rules", samples()["paper"])
    state["text"] = workspace.text
    if view.get("algorithm") in COMPRESSORS:
        state["algorithm"] = view.get("algorithm")


def _change_source(source: dict[str, str], on_map: bool = False) -> None:
    session.change_source(source, on_map)
    st.session_state["followed"] = tuple(map(session.workspace().shown.get, SOURCE_KEYS))


def _switch_tab() -> None:
    {_GRAMMAR: _pick_sample, _TEXT: _use_text, _FILE: _use_files}[st.session_state["tab"]]()


def _pick_sample() -> None:
    name, typed = st.session_state["sample"], session.workspace().typed or ""
    st.session_state["rules"] = typed if name == _OWN else samples()[name]
    if name != _OWN:
        _change_source({"sample": name})
    else:
        token = packed(typed)
        _change_source({"grammar": token} if token else {"local": "grammar"})


def _edit_rules() -> None:
    session.workspace().typed, st.session_state["sample"] = st.session_state["rules"], _OWN
    _switch_tab()  # the click that ended the edit may have chosen another tab


def _edit_text() -> None:
    workspace, state = session.workspace(), st.session_state
    if workspace.text_file:  # the choice was made for the file
        state["text_mode"] = _MODES[0]
    workspace.text, workspace.text_file = state["text"], None
    _switch_tab()


def _keep_text_file() -> None:
    upload = st.session_state["text_file"]
    session.workspace().text_file = (upload.name, upload.getvalue()) if upload else None
    if upload:
        st.session_state["text_mode"] = fitting_mode(upload.getvalue(), upload.name)
    _use_text()


def _keep_tokenizer() -> None:
    upload = st.session_state["tokenizer"]
    session.workspace().tokenizer = (upload.name, upload.getvalue()) if upload else None
    _use_text(False)


def _use_text(is_new: bool = True) -> None:
    state, workspace = st.session_state, session.workspace()
    workspace.text_is_own, mode = True, state.get("text_mode", _MODES[0])
    token = None if workspace.text_file or workspace.tokenizer else packed(workspace.text)
    source = {"text": token} if token else {"local": "text"}
    source |= {"symbols": mode * (mode != _MODES[0]), "records": LINES * state.get("by_lines", False)}
    _change_source({"algorithm": state.get("algorithm", "repair"), **source}, on_map=is_new)


def _keep_files() -> None:
    """The uploader forgets its files when its tab closes, so half of a pair is completed from those kept."""
    workspace, state = session.workspace(), st.session_state
    files = {upload.name: upload.getvalue() for upload in state["files"]}
    if len(files) == len(workspace.files) == 1 and {
        PurePath(name).suffix for name in files | workspace.files
    } == {".R", ".C"}:
        files |= workspace.files
    workspace.files = files
    _use_files()


def _forget_files() -> None:
    session.workspace().files = {}
    _use_files()


def _use_files() -> None:
    workspace, format = session.workspace(), st.session_state.get("format", _DETECT)
    workspace.format = None if format == _DETECT else format
    if workspace.files or Workspace.opened:
        _change_source({"local": "file"} if workspace.files else {}, on_map=True)
    elif workspace.shown.get("local") == "file":
        _pick_sample()


_RULES_HELP = """One rule a line: `X3 -> X1 X2`. Put text in quotes: `A -> "the "`.
Textbook rules (`S -> aAbA`), powers (`B -> A^1000`) and pasted LaTeX work too. Ctrl+Enter applies."""
