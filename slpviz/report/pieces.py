"""Storing thousands of nearly equal views in little space. Deflate alone cannot, as it looks back only 32 KB.

Each view is cut into *pieces*, and each distinct piece is stored once. So a picture is stored once, however many
selections are marked in it. The store is a deflated stream with one line of JSON for each piece, and pieces.js reads
it. A line refers to earlier lines by their numbers, from 0, and is one of these:

    "<b>X4</b>"           a text
    ["<tr", 0, 5, 7]      the texts of these lines, joined by this separator
    {"html": 8, "map": -3}    an object with these fields; the number ~n stands for the JSON in the text of line n
"""

import json
import zlib
from typing import Any

# A text is cut at the first of these, a part that is new at the second, and so on. The coarser cuts come first, so
# that a part which many views share, such as the strip of text, costs one look-up.
_SEPARATORS = ("<div", "<tr", "<option", "<button", "<g ", "<span", "<rect", '],"')
_MIN_LENGTH_TO_CUT = 600  # characters; deflate packs a shorter text as well, and sooner
_COMPRESSION_LEVEL = 5  # the best level takes several times as long, to save a twentieth

_to_json = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False).encode


class PieceStore:
    """A stream of pieces, to which views are added one by one.

    The second view here shares its picture with the first, and so needs only two more lines:

    >>> store = PieceStore()
    >>> store.add({"svg": "<svg/>", "marks": []}), store.add({"svg": "<svg/>", "marks": [4]})
    (2, 4)
    >>> print(*zlib.decompress(store.finish("end")).decode().split())
    "<svg/>" "[]" {"svg":0,"marks":-2} "[4]" {"svg":0,"marks":-4} "end"
    """

    def __init__(self) -> None:
        self._line_count = 0
        self._new_lines: list[str] = []
        # Only a text's hash is kept, since all texts together run to hundreds of megabytes. It has 64 bits.
        self._numbers_by_hash: dict[int, int] = {}
        self._numbers_of_objects: dict[tuple[tuple[str, int], ...], int] = {}
        # Views share lists and dicts too, such as a picture's tooltips. Holding each keeps its id from being reused.
        self._seen_by_id: dict[int, tuple[object, int]] = {}
        self._deflater = zlib.compressobj(_COMPRESSION_LEVEL)
        self._stream = bytearray()

    @property
    def size(self) -> int:
        """The bytes so far, less the few that the deflater holds back."""
        return len(self._stream)

    def add(self, data: dict[str, Any]) -> int:
        """Store a view's data, none of which may be changed afterwards, and return the number of its line."""
        number = self._add_object(data)
        self._stream += self._deflater.compress("".join(self._new_lines).encode(errors="replace"))
        self._new_lines.clear()
        return number

    def finish(self, last_line: object) -> bytes:
        """Return the whole stream, with one more line of JSON at its end."""
        last = self._deflater.compress(_to_json(last_line).encode(errors="replace"))
        return bytes(self._stream + last + self._deflater.flush())

    def _add_object(self, data: dict[str, Any]) -> int:
        fields = tuple([(key, self._add_value(value)) for key, value in data.items()])
        if fields not in self._numbers_of_objects:
            self._numbers_of_objects[fields] = self._add_line(dict(fields))
        return self._numbers_of_objects[fields]

    def _add_value(self, value: object) -> int:
        if isinstance(value, str):
            return self._add_text(value)
        if seen := self._seen_by_id.get(id(value)):
            return seen[1]
        if isinstance(value, dict) and any(map(_is_worth_a_line, value.values())):
            return self._add_object(value)
        number = ~self._add_text(_to_json(value))
        self._seen_by_id[id(value)] = value, number
        return number

    def _add_text(self, text: str) -> int:
        number = self._numbers_by_hash.get(hash(text))
        if number is None:
            number = self._numbers_by_hash[hash(text)] = self._add_line(self._cut(text))
        return number

    def _cut(self, text: str) -> str | list[str | int]:
        """Return the line for a new text, and add its parts if it is cut."""
        if len(text) >= _MIN_LENGTH_TO_CUT:
            for separator in _SEPARATORS:
                if separator in text:
                    return [separator, *map(self._add_text, text.split(separator))]
        return text

    def _add_line(self, line: object) -> int:
        self._new_lines.append(_to_json(line) + "\n")
        self._line_count += 1
        return self._line_count - 1


def _is_worth_a_line(value: object) -> bool:
    """Whether a field may hold markup, which would be neither shared nor cut well inside the JSON of its object."""
    return isinstance(value, dict) or (isinstance(value, str) and value.startswith("<"))
