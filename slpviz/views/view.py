"""The view is the URL's parameters and nothing else, so a link reproduces it. See docs/app.md."""

import base64
import binascii
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from slpviz.support import limits
from slpviz.support.errors import SlpError
from slpviz.support.integers import parse_integer

SOURCE_KEYS = ("sample", "grammar", "text", "algorithm", "symbols", "records", "local")
# What still makes sense once the grammar has changed.
PORTABLE_KEYS = ("page", "q", "stage", "trie", "lesson", "seed", "expect", "present", "tree")
_LINK_VERSION = "1"
_LARGEST_UNPACKED = 10**6
_MOST_TOGGLES = 60


@dataclass(frozen=True)
class View:
    parameters: Mapping[str, str]

    def get(self, key: str, default: str = "") -> str:
        return self.parameters.get(key) or default

    def choice(self, key: str, options: Sequence[str]) -> str:
        """The first option stands in for a missing or unknown one."""
        return self.get(key) if self.get(key) in options else options[0]

    def number(self, key: str, default: int, least: int, most: int | None = None) -> int:
        """Brought into range; what is no number gives the default."""
        try:
            value = parse_integer(self.get(key), key, limits.LENGTH_DIGITS.value)
        except SlpError:
            value = default
        return max(least, value if most is None else min(value, most))

    @property
    def folds_key(self) -> str:
        """`folds` departs from the tree that fits the screen, and `toggled`, in older links, from the whole."""
        return "toggled" if self.get("toggled") else "folds"

    def changed(self, change: Mapping[str, str | None]) -> dict[str, str]:
        """An empty value removes its key. `toggle` folds or unfolds a tree's node, and `open` opens a chain."""
        parameters = {**self.parameters, **change}
        if node := parameters.pop("toggle", None):
            nodes = self.get(self.folds_key).split()
            nodes = [other for other in nodes if other != node] if node in nodes else [*nodes, node]
            parameters[self.folds_key] = " ".join(nodes[-_MOST_TOGGLES:])
        if rule := parameters.pop("open", None):
            parameters["opened"] = "\n".join([*self.get("opened").splitlines(), rule][-_MOST_TOGGLES:])
        return {key: value for key, value in parameters.items() if value}


def packed(text: str) -> str | None:
    """Typed text for a link, or None if it is too large for one."""
    data = text.encode("utf-8", "surrogatepass")
    if len(data) > _LARGEST_UNPACKED:
        return None
    token = _LINK_VERSION + base64.urlsafe_b64encode(zlib.compress(data, 9)).decode().rstrip("=")
    return token if len(token) <= limits.LINK_CHARACTERS.value else None


def unpacked(token: str) -> str:
    """
    >>> unpacked(packed("S -> ab"))
    'S -> ab'
    """
    limits.LINK_CHARACTERS.check(len(token), "the link's grammar has")
    try:
        inflater = zlib.decompressobj()
        data = inflater.decompress(base64.urlsafe_b64decode(token[1:] + "==="), _LARGEST_UNPACKED + 1)
        if token[:1] == _LINK_VERSION and inflater.eof and len(data) <= _LARGEST_UNPACKED:
            return data.decode("utf-8", "surrogatepass")
    except (binascii.Error, zlib.error, ValueError):
        pass
    raise SlpError("the grammar in this link is damaged or cut short; ask for the link again")
