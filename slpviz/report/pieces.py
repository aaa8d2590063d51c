"""Thousands of near-identical texts in little room. Deflate alone looks back only 32 KB.

Each text is cut into pieces, runs of pieces become pieces in turn, and each distinct piece is stored once: a
grammar, as it happens. A line of the stream is a string, or a list of the numbers of earlier lines.
"""

import hashlib
import json
import zlib

_CUT_BEFORE = (
    "<button",
    "<tr",
    "<div",
    "<option",
    "<g ",
    "<p",
    "<i",
    "<span",
    "<rect",
    "<text",
    "data-set",
    '],"',
    '},"',
)
_RUN = 5  # pieces, on average


class Pieces:
    def __init__(self) -> None:
        self._numbers: dict[str | tuple[int, ...], int] = {}
        self._whole: dict[bytes, int] = {}
        self._deflater, self._stream = zlib.compressobj(9), bytearray()

    def __len__(self) -> int:
        """Bytes so far, less the few that the deflater holds back."""
        return len(self._stream)

    def add(self, data: dict[str, object]) -> int:
        """As JSON."""
        fields = ("{,"[bool(k)] + _line(dict([field]))[1:-1].decode() for k, field in enumerate(data.items()))
        return self._number(tuple(map(self._of_text, (*fields, "}"))))

    def _of_text(self, text: str) -> int:
        if (digest := hashlib.sha1(text.encode()).digest()) not in self._whole:
            for mark in _CUT_BEFORE:
                text = text.replace(mark, "\n" + mark)  # JSON has no line ends of its own
            self._whole[digest] = self._of_parts(list(map(self._number, text.split("\n"))))
        return self._whole[digest]

    def _of_parts(self, numbers: list[int]) -> int:
        while len(numbers) > 1:
            runs: list[list[int]] = [[]]
            for number in numbers:
                runs[-1].append(number)
                if (
                    number % _RUN == 0 and len(runs[-1]) > 1
                ):  # by content, so that equal stretches are cut alike
                    runs.append([])
            numbers = [self._number(tuple(run)) for run in runs if run]
        return numbers[0]

    def finish(self, last_line: object) -> bytes:
        return bytes(self._stream + self._deflater.compress(_line(last_line)) + self._deflater.flush())

    def _number(self, piece: str | tuple[int, ...]) -> int:
        if (number := self._numbers.get(piece)) is None:
            number = self._numbers[piece] = len(self._numbers)
            self._stream += self._deflater.compress(_line(piece) + b"\n")
        return number


def _line(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False).encode(errors="replace")
