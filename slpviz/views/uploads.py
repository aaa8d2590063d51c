"""Files that a visitor has opened, and keeping them through a reload of the page.

A reload starts a new visit, which knows only the URL. So each upload gets a random *token*, which stands in the URL
as `upload`, and the server keeps the latest uploads by their tokens. A hosted app keeps none.
"""

import itertools
import json
import secrets
import threading
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field

from slpviz.formats import file_sets
from slpviz.formats.file_sets import FileSet
from slpviz.formats.opening import ReadOptions
from slpviz.formats.source import Source, are_pair_names, from_uploads
from slpviz.support import limits
from slpviz.views.loaded import LoadedGrammar

NamedFile = tuple[str, bytes]

_UPLOADS_KEPT = 4  # enough for a few tabs and the Back button; each holds its bytes and its grammar
_BUNDLE_MARK = b"%slpviz-bundle\n"
_TOKEN_BYTES = 12  # too many to guess, in case others can reach the server

_kept_uploads: dict[str, "Upload"] = {}  # by token, oldest first
_kept_uploads_lock = threading.Lock()


@dataclass
class Attachments:
    """The further files that belong to one input, and go when it is replaced."""

    tokenizer: NamedFile | None = None
    compared_files: dict[str, bytes] = field(default_factory=dict)  # the grammars uploaded to Compare
    original: NamedFile | None = None  # the text that Debug checks the grammar against
    original_revision: Hashable = None  # the version of the input that the original was last used with


@dataclass(eq=False)
class InputFile:
    """A file, or a set of files, that can be read in several ways. Several visitors may have it open."""

    name: str
    read_source: Callable[[], Source | FileSet]
    options: ReadOptions = field(default_factory=ReadOptions)  # the command line's, which a view may override
    last_reading: tuple[Hashable, LoadedGrammar] | None = None  # by its options, so that a reload is quick


@dataclass(eq=False)
class Upload:
    """What a visitor dropped: one file, several, or a folder. A text too long for a link is a file with no name."""

    files: dict[str, bytes]
    attachments: Attachments = field(default_factory=Attachments)
    token: str = field(default_factory=lambda: secrets.token_urlsafe(_TOKEN_BYTES))

    def __post_init__(self) -> None:
        files = self.files
        if self.is_collection:
            self.input_file = InputFile(file_sets.name_of_uploads(files), lambda: file_sets.of_uploads(files))
        else:
            self.input_file = InputFile(" and ".join(sorted(files, reverse=True)), self._read_one_input)

    def _read_one_input(self) -> Source | FileSet:
        """Two files that are named like a pair may yet be plain ones, which `open_input` will find out."""
        return from_uploads(self.files) if len(self.files) == 1 else file_sets.of_uploads(self.files)

    @property
    def is_collection(self) -> bool:
        """Whether the names show a folder, or several files that are no pair."""
        is_several = len(self.files) > 1 or any("/" in name for name in self.files)
        return is_several and not are_pair_names(self.files)

    @classmethod
    def of_typed(cls, typed: str) -> "Upload":
        return cls({"": typed.encode("utf-8", "surrogatepass")})

    @property
    def typed(self) -> str | None:
        """The text that was typed or pasted, or None if these are files."""
        return self.files[""].decode("utf-8", "surrogatepass") if "" in self.files else None


def unbundled(name: str, data: bytes) -> list[NamedFile]:
    r"""Return the files in a *bundle*, as which static/dropping.js uploads several. Any other file stays as it is.

    A bundle has a line that marks it, a line of JSON with each file's name and size, and then their contents.

    >>> unbundled("2 files", b'%slpviz-bundle\n[["a", 3], ["b", 1]]\nonex')
    [('a', b'one'), ('b', b'x')]
    """
    if not data.startswith(_BUNDLE_MARK):
        return [(name, data)]
    begin = data.find(b"\n", len(_BUNDLE_MARK)) + 1
    try:
        names, sizes = zip(*json.loads(data[len(_BUNDLE_MARK) : begin]), strict=True)
    except (ValueError, TypeError, RecursionError):
        return [(name, data)]
    has_names = all(isinstance(name, str) and name for name in names)
    has_sizes = all(isinstance(size, int) and size >= 0 for size in sizes) and begin + sum(sizes) == len(data)
    if not has_names or not has_sizes:
        return [(name, data)]
    bounds = itertools.pairwise(itertools.accumulate(sizes, initial=begin))
    return [
        (name.encode(errors="replace").decode(), data[low:high])
        for name, (low, high) in zip(names, bounds, strict=True)
    ]


def with_distinct_names(files: Iterable[NamedFile]) -> dict[str, bytes]:
    """Return the files' contents by name. Files from different folders can share a name, and none may be lost.

    >>> with_distinct_names([("a.txt", b"old"), ("a.txt", b"new")])
    {'a.txt': b'old', 'a.txt (2)': b'new'}
    """
    contents: dict[str, bytes] = {}
    uses: Counter[str] = Counter()
    for name, data in files:
        distinct_name = name
        while distinct_name in contents:
            uses[name] += 1
            distinct_name = f"{name} ({uses[name] + 1})"
        contents[distinct_name] = data
    return contents


def upload_of_dropped(files: dict[str, bytes], previous: Upload | None) -> Upload:
    """Return the upload that takes the place of `previous`.

    The second half of a pair joins the first. A new version of the same file keeps its original, so that an author
    can fix a compressor and check again.
    """
    if previous and len(files) == len(previous.files) == 1 and are_pair_names(files | previous.files):
        files = files | previous.files
    upload = Upload(files)
    if previous and previous.files.keys() == files.keys():
        upload.attachments.original = previous.attachments.original
    return upload


def keep_for_reload(upload: Upload) -> None:
    """Keep the upload beyond this visit, unless the app is hosted."""
    if limits.is_hosted():
        return
    with _kept_uploads_lock:
        _kept_uploads[upload.token] = upload
        for token in list(_kept_uploads)[:-_UPLOADS_KEPT]:
            del _kept_uploads[token]


def kept_upload(token: str) -> Upload | None:
    return _kept_uploads.get(token)
