"""What one visitor has uploaded or typed, and what has been computed from it.

A `Workspace` lasts for a visit, and turns a view into the `LoadedGrammar` that the view names. Visitors share
nothing but the file that was named on the command line.

A sample or a short typed text stands in the URL. For anything else the URL only says `local=grammar`, `local=text`
or `local=file`, and the content is in the workspace.
"""

import functools
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import ClassVar, NamedTuple

from slpviz import formats
from slpviz.compressors import compress_text
from slpviz.formats import dna, texts
from slpviz.formats.samples import sample_text
from slpviz.formats.sequences import text_of
from slpviz.formats.source import Source, from_uploads
from slpviz.grammar.plain_text import PlainText
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.view import SOURCE_KEYS, View, unpack_text

# The keys of a change that ask for a one-off action. They never enter the URL, so a link cannot trigger them.
ACTION_KEYS = ("answer", "race", "drop", "download", "more")

_MIN_DNA_BYTES = 30  # a shorter text may consist of A, C, G and T by chance


class _Owner(NamedTuple):
    """The grammar that an uploaded original belongs to."""

    subject: Hashable  # survives an edit: see `Workspace.subject`
    revision: Hashable  # changes with every edit


@dataclass
class Workspace:
    """One visitor's state, as far as the URL does not hold it. An uploaded file is a pair of its name and bytes."""

    # The file named on the command line, with its format. It is the only file that the app ever reads.
    opened: ClassVar[tuple[Source, str | None] | None] = None

    # In a notebook or the offline page: the one grammar, whatever the view says.
    fixed_grammar: LoadedGrammar | None = None
    typed_rules: str | None = None  # the rules that the visitor typed, kept while a sample is shown
    text: str = "how much wood would a woodchuck chuck"  # the typed text to compress
    text_file: tuple[str, bytes] | None = None  # an uploaded text, which takes the place of the typed one
    tokenizer: tuple[str, bytes] | None = None  # an uploaded tokenizer, which takes the compressor's place
    files: dict[str, bytes] = field(default_factory=dict)  # the uploaded grammar: one file, or a pair
    format: str | None = None  # of those files; None to detect it
    awaits_file: bool = False  # File is chosen in the sidebar, but nothing is uploaded yet
    original: tuple[str, bytes] | None = None  # for Debug; read it through `original_for`
    compared_files: dict[str, bytes] = field(default_factory=dict)  # the grammars uploaded to Compare
    last_view: View = field(default_factory=lambda: View({}))  # the last view, to which a click applies
    has_entered_text: bool = False  # whether this visitor gave a text, so that `local=text` means that one
    version: int = 0  # rises when something changes that the URL does not show
    # The last click's one-off actions: see `ACTION_KEYS`.
    actions: Mapping[str, str] = field(default_factory=dict)
    _current: tuple[Hashable, LoadedGrammar] | None = None  # the last revision loaded, and its grammar
    _original_owner: _Owner | None = None  # None until the original has met a grammar

    def loaded(self, view: View) -> LoadedGrammar:
        """Return the grammar that the view names. It stays the same object until its source changes."""
        if self.fixed_grammar:
            return self.fixed_grammar
        revision = self._revision(view)
        if self._current is None or self._current[0] != revision:
            self._current = revision, self._load(view)
        return self._current[1]

    def keep_original(self, file: tuple[str, bytes] | None) -> None:
        """Store an uploaded original, or drop it for None. It will belong to the next grammar that asks for it."""
        self.original = file
        self._original_owner = None

    def original_for(self, view: View, follow_edits: bool) -> tuple[str, bytes] | None:
        """Return the uploaded original if it belongs to this view's grammar. If it has no owner, it gets this one.

        With `follow_edits` it passes on to an edited version of that grammar. Only Debug asks for that, since
        it names the original on the page, and offers to drop it.
        """
        if self.original is None or self.lacks_file(view):
            return None
        owner = self._original_owner
        current = _Owner(self.subject(view), self._revision(view))
        if owner is None or (follow_edits and owner.subject == current.subject):
            self._original_owner = current
        return self.original if self._original_owner == current else None

    def lacks_file(self, view: View) -> bool:
        """Whether the visitor means a file that is not there, so that the grammar shown is only a stand-in."""
        return self.awaits_file or (bool(view.get("local")) and self.loaded(view).is_sample)

    def subject(self, view: View) -> Hashable:
        """Return a key for what the visitor is working on.

        It stays the same when rules are edited, a file is uploaded again, or a text is compressed anew.
        """
        local = view.get("local")
        if view.get("grammar") or local == "grammar":
            return "typed rules"
        if view.get("text") or local == "text":
            return "text", view.get("text") or self.text_file or self.text
        return local, self.loaded(view).title

    def _revision(self, view: View) -> Hashable:
        """Return a key that changes whenever the grammar has to be loaded again."""
        source = [view.get(key) for key in SOURCE_KEYS]
        version = self.version if view.get("local") else 0
        return (*source, version)

    def _load(self, view: View) -> LoadedGrammar:
        """Choose the grammar's source: typed rules, a text, an upload, the opened file, or else a sample."""
        local = view.get("local")
        if view.get("grammar") or (local == "grammar" and self.typed_rules is not None):
            return LoadedGrammar(
                "grammar", lambda: formats.parse_grammar(self._typed_rules(view)), notices=[]
            )
        if view.get("text") or (local == "text" and self.has_entered_text):
            return self._load_text(view)
        if local == "file" and self.files:
            return _load_upload(dict(self.files), self.format)
        if Workspace.opened and not view.get("sample") and not local:
            return _load_opened_file()
        sample = _load_sample(view.get("sample", "paper"))
        if local:
            sample.notices.append(
                "This link's grammar was an upload or too large to fit in it. Here is the paper's example."
            )
        return sample

    def _typed_rules(self, view: View) -> str:
        if view.get("grammar"):
            return unpack_text(view.get("grammar"))
        return self.typed_rules or ""

    def _load_text(self, view: View) -> LoadedGrammar:
        """Return the grammar that a compressor, or the uploaded tokenizer, makes of the text."""
        name = view.get("algorithm", "repair")
        method: str | Source = name
        if view.get("local") and self.tokenizer:
            name = "tokenizer"
            method = from_uploads(dict([self.tokenizer]))
        notices: list[str] = []
        return LoadedGrammar(
            name, lambda: compress_text(self._read_text(view, notices), method), notices, name
        )

    def _read_text(self, view: View, notices: list[str]) -> PlainText:
        """Return the text to compress, and add to `notices` what the visitor should know about its reading."""
        symbols = view.get("symbols")
        records = view.get("records") or None
        if view.get("text") or self.text_file is None:
            typed = unpack_text(view.get("text")) if view.get("text") else self.text
            name = "the text"
            data = typed.encode(errors="replace")
            text = text_of(typed, symbols or None, records)
        else:
            name, data = self.text_file
            text = texts.read_text(data, name, symbols or "characters", records)
        notices += [f"From {name}: {_without_flags(notice)}" for notice in text.notices]
        if symbols in ("", "words") and dna.looks_like_dna(data) and len(data) >= _MIN_DNA_BYTES:
            notices.append("This looks like DNA. Read it as dna to keep records apart and to fold case")
        return text


def _without_flags(notice: str) -> str:
    """Reword a notice that was written for the command line."""
    return notice.replace("--symbols ", "reading it as ")


def _load_upload(files: dict[str, bytes], format: str | None) -> LoadedGrammar:
    title = min(files).rsplit(".", 1)[0]
    return LoadedGrammar(title, lambda: formats.read(from_uploads(files), format), notices=[])


def _load_sample(name: str) -> LoadedGrammar:
    sample = LoadedGrammar(name, lambda: formats.parse_grammar(sample_text(name)), notices=[])
    sample.is_sample = True
    return sample


def _load_opened_file() -> LoadedGrammar:
    """Return the grammar named on the command line. It is read once, but each visitor has separate caches."""
    shared = _shared_file()
    loaded = LoadedGrammar(
        shared.title, lambda: shared.slp() if shared.is_sound() else shared.grammar(), notices=[]
    )
    loaded.is_opened_file = True
    return loaded


@functools.cache
def _shared_file() -> LoadedGrammar:
    assert Workspace.opened
    source, format = Workspace.opened
    return LoadedGrammar(PurePath(source.name).stem, lambda: formats.read(source, format), notices=[])
