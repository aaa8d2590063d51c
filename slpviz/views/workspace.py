"""What one visitor has uploaded or typed, and which input a view means.

A `Workspace` lasts for a visit, and turns a view into the `LoadedGrammar` that the view names:

    sample=paper                   a grammar that ships with slpviz
    example=server.log             a plain file that ships with slpviz
    grammar=… or text=…            typed rules or a typed text, packed into the URL
    local=file&upload=TOKEN        an upload; `local` is "grammar" or "text" for what was typed but is too long to pack
    none of these                  the file named on the command line, or else the paper's example
"""

import copy
import threading
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Literal, NoReturn

from slpviz.support import progress
from slpviz.support.errors import SlpError
from slpviz.views import inputs, uploads
from slpviz.views.loaded import LoadedGrammar, Origin
from slpviz.views.memo import Memo
from slpviz.views.uploads import Attachments, InputFile, NamedFile, Upload
from slpviz.views.view import SOURCE_KEYS, View, pack_text, unpack_text

# The keys of a change that ask for a one-off action. They never enter the URL, so a link cannot trigger them.
ACTION_KEYS = ("answer", "paste", "race", "drop", "download", "more")

# "grammar" and "text" were typed or pasted, and are also the names of their parameters. "missing" is an upload that
# the server no longer has.
InputKind = Literal["sample", "grammar", "text", "file", "missing"]

_INPUTS_WITH_ATTACHMENTS = 4  # so that a look at a sample or two does not lose the original of typed rules
_ALGORITHM_WHILE_LOADING = "automatic"  # which it will be depends on the text's length
_NAMES_WHILE_LOADING = {"grammar": "Your rules", "text": "Your text"}
_UPLOAD_IS_GONE = (
    "this link's input was an upload or too large to fit in it, and is not here. Open it again. "
    "Until then, this is the paper's example"
)


@dataclass
class Workspace:
    """One visitor's state, as far as the URL does not hold it."""

    # The file named on the command line. Beside its own examples, it is the only file that the app ever reads.
    opened: ClassVar[InputFile | None] = None

    # In a notebook or the offline page: the one grammar, whatever the view says.
    fixed_grammar: LoadedGrammar | None = None
    upload: Upload | None = None  # the visitor's latest
    typed_rules: str | None = None  # the rules that the visitor typed, kept while a sample is shown
    attachments: Attachments = field(default_factory=Attachments)  # those of the input that was last loaded
    last_view: View = field(default_factory=lambda: View({}))  # the last view, to which a click applies
    # The last click's one-off actions: see `ACTION_KEYS`.
    actions: Mapping[str, str] = field(default_factory=dict)
    _current: tuple[Hashable, LoadedGrammar] | None = None  # the last `input_key` loaded, and its grammar
    # The visitor can go back to this one until a later one has been loaded.
    _last_loaded_upload: Upload | None = None
    # Abandoned work runs on to its next checkpoint. Under this lock, it cannot undo what newer work has stored.
    _lock: threading.Lock = field(default_factory=threading.Lock)
    _attachments_by_input: Memo = field(default_factory=lambda: Memo(_INPUTS_WITH_ATTACHMENTS))

    # Which input a view means.

    def input_kind(self, view: View) -> InputKind:
        if view.get("grammar"):
            return "grammar"
        if view.get("text"):
            return "text"
        if view.get("local"):
            upload = self.upload_of(view)
            if upload is None:
                return "missing"
            if upload.typed is None:
                return "file"
            return "grammar" if view.get("local") == "grammar" else "text"
        return "file" if self.file_of(view) else "sample"

    def upload_of(self, view: View) -> Upload | None:
        """Return the upload that the view names, if this visitor made it or the server has kept it."""
        token = view.get("upload")
        if not view.get("local"):
            return None
        for upload in (self.upload, self._last_loaded_upload):
            if upload and upload.token == token:
                return upload
        return uploads.kept_upload(token)

    def file_of(self, view: View) -> InputFile | None:
        """Return the file that the view names: an upload, an example, or the one from the command line."""
        if view.get("local"):
            upload = self.upload_of(view)
            return upload.input_file if upload else None
        if view.get("grammar") or view.get("text") or view.get("sample"):
            return None
        return inputs.example_file(view.get("example")) if view.get("example") else Workspace.opened

    def typed_of(self, view: View) -> str:
        """Return the typed rules or text that the view names. Raise `SlpError` if the link is damaged."""
        if packed := view.get("grammar") or view.get("text"):
            return unpack_text(packed)
        upload = self.upload_of(view)
        return (upload.typed or "") if upload else ""

    def lacks_file(self, view: View) -> bool:
        """Whether the view names an upload that is gone, so that the grammar shown is only a stand-in."""
        return not self.fixed_grammar and self.input_kind(view) == "missing"

    # Loading.

    def loaded(self, view: View) -> LoadedGrammar:
        """Return the grammar that the view names. It stays the same object until its source changes."""
        if self.fixed_grammar:
            return self.fixed_grammar
        with self._lock:
            progress.checkpoint()
            if upload := self.upload_of(view):
                self.upload = (
                    upload  # after a reload; this visit keeps it, even if the server's store does not
                )
            self.attachments = self._attachments_of(view)
            key = self.input_key(view)
            if self._current and self._current[0] == key:
                return self._current[1]
            self._current = None  # frees the old grammar's caches before the new one is made
        loaded = self._load(view)
        loaded.is_sound()  # reads it now, so that `has_loaded` can promise no wait
        with self._lock:
            progress.checkpoint()
            self._current = key, loaded
            self._last_loaded_upload = upload or self._last_loaded_upload
        return loaded

    def has_loaded(self, view: View) -> bool:
        """Whether `loaded` will return at once."""
        current = self._current
        return current is not None and current[0] == self.input_key(view)

    def input_key(self, view: View) -> Hashable:
        """Return a key that is the same for all views that have the same grammar."""
        return self._revision(view), self._attachments_of(view).tokenizer

    def while_loading(self, view: View) -> "Workspace":
        """Return a copy in which a stand-in is loaded for the view's input. That is enough to make the header."""

        def fail() -> NoReturn:
            raise SlpError("the input is still being read")

        kind = self.input_kind(view)
        file = self.file_of(view)
        name = _NAMES_WHILE_LOADING.get(kind) or (file.name if file else view.get("sample", "paper"))
        # Whatever may be a text is taken for one, so that another compressor can be chosen.
        symbols = view.get("symbols", "characters") if kind in ("file", "text") else None
        stand_in = LoadedGrammar(name, fail, [], _ALGORITHM_WHILE_LOADING, Origin(name, "…", symbols))
        stand_in.is_sample = kind in ("sample", "missing")
        stand_in.is_opened_file = file is not None and file is Workspace.opened
        workspace = copy.copy(self)
        workspace._current = self.input_key(view), stand_in
        return workspace

    def _revision(self, view: View) -> Hashable:
        """Return a key that changes with every edit of the input, and with the way in which it is read."""
        return tuple(view.get(key) for key in SOURCE_KEYS)

    def _load(self, view: View) -> LoadedGrammar:
        kind = self.input_kind(view)
        tokenizer = self.attachments.tokenizer
        if kind == "grammar":
            return inputs.load_typed_rules(lambda: self.typed_of(view))
        if kind == "text":
            return inputs.load_typed_text(lambda: self.typed_of(view), view, tokenizer)
        if file := self.file_of(view):
            loaded = inputs.load_file(file, view, tokenizer)
            loaded.is_opened_file = file is Workspace.opened
            return loaded
        sample = inputs.load_sample(view.get("sample", "paper"))
        if kind == "missing":
            sample.notices.append(_UPLOAD_IS_GONE)
        return sample

    # Taking in a new input. Each method returns the parameters that name it.

    def add_files(self, files: dict[str, bytes]) -> dict[str, str]:
        """Take dropped files in place of the last upload."""
        return self._add_upload(uploads.upload_of_dropped(files, self.upload_of(self.last_view)), "file")

    def add_pasted(self, pasted: str) -> dict[str, str]:
        """Take something pasted as a new input, and detect whether it is rules or a text."""
        symbols = inputs.pasted_symbols(pasted)
        progress.checkpoint()  # that may have taken long, and what follows changes the workspace
        kind: InputKind = "grammar" if symbols is None else "text"
        self._attachments_by_input.forget(kind)
        parameters = self.add_typed(pasted, kind)
        if symbols not in (None, "characters"):
            parameters["symbols"] = str(symbols)
        return parameters

    def add_typed(self, typed: str, kind: InputKind) -> dict[str, str]:
        """Take an edit of the typed "grammar" or "text". It goes into the URL if it fits."""
        if kind == "grammar":
            self.typed_rules = typed
        if packed := pack_text(typed):
            return {kind: packed}
        return self._add_upload(Upload.of_typed(typed), kind)

    def _add_upload(self, upload: Upload, kind: InputKind) -> dict[str, str]:
        self.upload = upload
        uploads.keep_for_reload(upload)
        return {"local": kind, "upload": upload.token}

    # The files that belong to an input.

    def _attachments_of(self, view: View) -> Attachments:
        """Return the input's attachments. Those of typed rules or a typed text last through edits."""
        kind = self.input_kind(view)
        upload = self.upload_of(view)
        if kind == "file" and upload:
            return upload.attachments
        key = kind if kind in ("grammar", "text") else (view.get("sample"), view.get("example"))
        return self._attachments_by_input.get(key, Attachments)

    @property
    def compared_files(self) -> dict[str, bytes]:
        return self.attachments.compared_files

    @compared_files.setter
    def compared_files(self, files: dict[str, bytes]) -> None:
        self.attachments.compared_files = files

    def keep_original(self, file: NamedFile | None) -> None:
        """Store an uploaded original for the input that is open, or drop it for None."""
        self.attachments.original = file
        self.attachments.original_revision = None

    def original_for(self, view: View, follow_edits: bool) -> NamedFile | None:
        """Return the uploaded original, if it was meant for this revision of the input.

        With `follow_edits` it passes on to an edited version. Only Debug asks for that, since it names the
        original on the page, and offers to drop it.
        """
        attachments = self.attachments
        if attachments.original is None:
            return None
        if attachments.original_revision is None or follow_edits:
            attachments.original_revision = self._revision(view)
        return attachments.original if attachments.original_revision == self._revision(view) else None
