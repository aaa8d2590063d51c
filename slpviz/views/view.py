"""The view, which is the URL's parameters and nothing else, so that a link reproduces it.

docs/app.md lists the parameters. A typed grammar or text travels in the link too: see `pack_text`.
"""

import base64
import binascii
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from slpviz.support import limits
from slpviz.support.errors import SlpError
from slpviz.support.integers import parse_integer

# The parameters that say which input is open, and those that say how it is read.
SOURCE_KEYS = (
    *("sample", "example", "grammar", "text", "local", "upload"),
    *("symbols", "records", "encoding", "format", "algorithm"),
)
# The parameters that still make sense once the input has been edited, or read in another way.
PORTABLE_KEYS = ("page", "q", "stage", "trie", "lesson", "seed", "expect", "present", "tree")

_LINK_VERSION = "1"
_MAX_UNPACKED_BYTES = 10**6  # so that a short link cannot inflate into a huge text
_MAX_TOGGLES = 60  # older folds and opened chains are forgotten, which keeps the URL short


@dataclass(frozen=True)
class View:
    """The URL's parameters. Anyone can edit a URL, so no method fails on a bad value."""

    parameters: Mapping[str, str]

    def get(self, key: str, default: str = "") -> str:
        """Return a parameter, or `default` if it is missing or empty."""
        return self.parameters.get(key) or default

    def choice(self, key: str, options: Sequence[str]) -> str:
        """Return a parameter if it is one of the options, and otherwise the first option."""
        value = self.get(key)
        return value if value in options else options[0]

    def number(self, key: str, default: int, minimum: int, maximum: int | None = None) -> int:
        """Return a parameter as an integer, or `default` if it is none. Either is clamped to the range.

        >>> View({"rows": "99"}).number("rows", default=1, minimum=1, maximum=4)
        4
        """
        try:
            value = parse_integer(self.get(key), key, limits.LENGTH_DIGITS.value)
        except SlpError:
            value = default
        if maximum is not None:
            value = min(value, maximum)
        return max(minimum, value)

    @property
    def folds_key(self) -> str:
        """The parameter that lists the tree's nodes which the visitor has folded or unfolded.

        `folds` is relative to the tree that fits the screen. `toggled`, in older links, is relative to the whole.
        """
        return "toggled" if self.get("toggled") else "folds"

    def changed(self, change: Mapping[str, str | None]) -> dict[str, str]:
        """Return the parameters after this change. None or an empty value removes a parameter.

        Two keys are commands: `toggle` folds or unfolds a node of the tree, and `open` opens a merged chain of
        the neighbor graph.

        >>> View({"q": "3", "folds": "1-3 4-8"}).changed({"q": None, "toggle": "1-3"})
        {'folds': '4-8'}
        """
        parameters = {**self.parameters, **change}
        if node := parameters.pop("toggle", None):
            nodes = self.get(self.folds_key).split()
            if node in nodes:
                nodes = [other for other in nodes if other != node]
            else:
                nodes.append(node)
            parameters[self.folds_key] = " ".join(nodes[-_MAX_TOGGLES:])
        if rule := parameters.pop("open", None):
            rules = [*self.get("opened").splitlines(), rule]
            parameters["opened"] = "\n".join(rules[-_MAX_TOGGLES:])
        return {key: value for key, value in parameters.items() if value}


def pack_text(text: str) -> str | None:
    """Return the text as a token for a link, or None if it is too large for one.

    The token is a version digit, and then the UTF-8, compressed by zlib, in URL-safe base64 without padding.
    """
    data = text.encode("utf-8", "surrogatepass")
    if len(data) > _MAX_UNPACKED_BYTES:
        return None
    token = _LINK_VERSION + base64.urlsafe_b64encode(zlib.compress(data, 9)).decode().rstrip("=")
    return token if len(token) <= limits.LINK_CHARACTERS.value else None


def unpack_text(token: str) -> str:
    """Return the text that `pack_text` made this token from. Raise `SlpError` if it is damaged or too long.

    >>> unpack_text(pack_text("S -> ab"))
    'S -> ab'
    """
    limits.LINK_CHARACTERS.check(len(token), "the link's grammar has")
    try:
        compressed = base64.urlsafe_b64decode(token[1:] + "===")  # surplus padding is ignored
        inflater = zlib.decompressobj()
        data = inflater.decompress(compressed, _MAX_UNPACKED_BYTES + 1)
        if token[:1] == _LINK_VERSION and inflater.eof and len(data) <= _MAX_UNPACKED_BYTES:
            return data.decode("utf-8", "surrogatepass")
    except (binascii.Error, zlib.error, ValueError):
        pass
    raise SlpError("the grammar in this link is damaged or cut short; ask for the link again")
