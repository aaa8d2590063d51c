"""JSON as text: parsing it safely, and saying in plain words what is wrong with it."""

import json
import re
from collections import Counter
from typing import Any

_LONGEST_NUMBER = 40  # digits; converting takes time in their square, and no id has so many
_STRING = rb'"[^"\\\n]*(?:\\.[^"\\\n]*)*"?'
_COMMENT = re.compile(rb"(%b)|(?://|#).*|/\*(?s:.*?)(?:\*/|\Z)" % _STRING)
_TRAILING_COMMA = re.compile(rb"(%b)|,(?=\s*[\]}])" % _STRING)


class RepeatedKey(ValueError):
    """An object has this key twice. `json.loads` would keep the last value, and say nothing."""

    def __init__(self, key: str) -> None:
        super().__init__(f"the key {json.dumps(key[:40])} stands twice in one object. Remove or rename one.")
        self.key = key

    def line_in(self, text: str) -> int | None:
        """The line of the second one, unless other objects have this key too."""
        ends = [match.end() for match in re.finditer(rf"{re.escape(json.dumps(self.key))}\s*:", text)]
        return text.count("\n", 0, ends[1]) + 1 if len(ends) == 2 else None


def loads(text: str | bytes, unique_keys: bool = False) -> Any:
    """Like `json.loads`, but an absurdly long integer becomes None. With `unique_keys`, may raise `RepeatedKey`."""
    return json.loads(text, parse_int=_integer, object_pairs_hook=_with_unique_keys if unique_keys else None)


def _integer(digits: str) -> int | None:
    return int(digits) if len(digits) < _LONGEST_NUMBER else None


def _with_unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise RepeatedKey(key)
    return members


def without_slips(data: bytes) -> bytes:
    """Remove the comments and trailing commas that JavaScript and Python allow, but JSON does not.

    >>> without_slips(b'{"a//b": [1, 2,], /* two */}')
    b'{"a//b": [1, 2] }'
    """
    for slip in (_COMMENT, _TRAILING_COMMA):
        data = slip.sub(lambda match: match[1] or b"", data)
    return data


def explained(error: json.JSONDecodeError) -> tuple[int, str]:
    """Return the line of a syntax error, and a sentence on its cause."""
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    trailing_comma = "the last item has a comma after it, which JSON does not allow. Remove the comma."
    if rest.startswith(("//", "/*", "#")):
        return error.lineno, "there is a comment, which JSON does not allow. Remove the comment."
    if before.endswith(",") and rest.startswith(("]", "}")):
        return before.count("\n") + 1, trailing_comma
    if "trailing comma" in error.msg:  # from Python 3.13 on
        return error.lineno, trailing_comma
    if rest.startswith(("'", "“")):
        return error.lineno, f'JSON needs straight double quotes, ", and column {error.colno} has {rest[0]}.'
    if not rest.strip():
        return before.count("\n") + 1, "the JSON ends before all its brackets are closed, so it is cut short."
    return error.lineno, f"the JSON is damaged at column {error.colno}: {error.msg}."
