"""The names of written rules, listed for typed grammars and computed for files with millions of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from slpviz.support.lazy import lazy


class Names(Protocol):
    """Rule index to name and back. Indexes past the last rule are names that are used but undefined."""

    def __getitem__(self, rule: int, /) -> str: ...

    def find(self, name: str, /) -> int | None: ...


@dataclass(frozen=True)
class ListedNames:
    names: Sequence[str]

    def __getitem__(self, rule: int) -> str:
        return self.names[rule]

    def find(self, name: str) -> int | None:
        return self._indexes.get(name)

    @lazy
    def _indexes(self) -> dict[str, int]:
        return {name: rule for rule, name in reversed(list(enumerate(self.names)))}


@dataclass(frozen=True, eq=False)
class PackedNames(Sequence[str]):
    """Name k is the UTF-8 in `data[begins[k]:ends[k]]`, so millions of them need no object each."""

    data: np.ndarray
    begins: np.ndarray
    ends: np.ndarray

    @classmethod
    def of(cls, names: Sequence[str]) -> "PackedNames":
        encoded = [name.encode() for name in names]
        ends = np.cumsum([0, *map(len, encoded)])
        return cls(np.frombuffer(b"".join(encoded), np.uint8), ends[:-1], ends[1:])

    def __len__(self) -> int:
        return len(self.begins)

    def __getitem__(self, rule: Any) -> Any:
        return self.data[self.begins[rule] : self.ends[rule]].tobytes().decode(errors="replace")

    def find(self, name: str) -> int | None:
        wanted = name.encode(errors="replace")
        rules = np.flatnonzero(self.ends - self.begins == len(wanted))
        for k, byte in enumerate(wanted):
            rules = rules[self.data[self.begins[rules] + k] == byte]
        return int(rules[0]) if len(rules) else None

    @property
    def initials(self) -> np.ndarray:
        return self.data[self.begins]

    def taken(self, rules: np.ndarray) -> "PackedNames":
        """These names alone, in bytes of their own."""
        sizes = self.ends[rules] - self.begins[rules]
        ends = np.cumsum(sizes)
        slots = np.repeat(self.ends[rules] - ends, sizes) + np.arange(sizes.sum())
        return PackedNames(self.data[slots], ends - sizes, ends)

    def extended(self, more: "PackedNames") -> "PackedNames":
        begins, ends = (
            np.append(a, b + len(self.data)) for a, b in ((self.begins, more.begins), (self.ends, more.ends))
        )
        return PackedNames(np.append(self.data, more.data), begins, ends)


@dataclass(frozen=True)
class NumberedNames:
    """Rule k is `prefix` and its id, `first + k`. A start sequence is S, and takes an index but no id.

    >>> names = NumberedNames(first=256, sequence=2)
    >>> [names[k] for k in range(4)], names.find("R258")
    (['R256', 'R257', 'S', 'R258'], 3)
    """

    first: int
    sequence: int | None = None
    prefix: str = "R"

    def __getitem__(self, rule: int) -> str:
        if rule == self.sequence:
            return "S"
        skipped = self.sequence is not None and rule > self.sequence
        return f"{self.prefix}{self.first + int(rule) - skipped}"

    def packed(self, count: int) -> PackedNames:
        """The first `count` names, each at the right end of a row of digits."""
        rules = np.arange(count)
        ids = self.first + rules - (rules > (count if self.sequence is None else self.sequence))
        prefix, width = self.prefix.encode(), len(str(self.first + count))
        rows = np.empty((count, len(prefix) + width), np.uint8)
        for column in range(width):
            rows[:, -1 - column] = ids // 10**column % 10 + ord("0")
        ends = (rules + 1) * rows.shape[1]
        begins = ends - len(prefix) - 1 - np.searchsorted(10 ** np.arange(1, width), ids, side="right")
        data = rows.ravel()
        for k, byte in enumerate(prefix):
            data[begins + k] = byte
        if self.sequence is not None and self.sequence < count:
            begins[self.sequence] = ends[self.sequence] - 1
            data[begins[self.sequence]] = ord("S")
        return PackedNames(data, begins, ends)

    def find(self, name: str) -> int | None:
        if name == "S":
            return self.sequence
        match = re.fullmatch(f"(?:{re.escape(self.prefix)})?([0-9]{{1,18}})", name)
        if not match or int(match[1]) < self.first:
            return None
        rule = int(match[1]) - self.first
        return rule + (self.sequence is not None and rule >= self.sequence)


@dataclass(frozen=True, eq=False)
class IdNames:
    """Rule k is R and `ids[k]`, but from rule `labelled` on stand the start sequences, which have `labels`."""

    ids: np.ndarray
    labelled: int
    labels: tuple[str, ...]

    def __getitem__(self, rule: int) -> str:
        is_labelled = 0 <= rule - self.labelled < len(self.labels)
        return self.labels[rule - self.labelled] if is_labelled else f"R{self.ids[rule]}"

    def find(self, name: str) -> int | None:
        if name in self.labels:
            return self.labelled + self.labels.index(name)
        match = re.fullmatch("R?([0-9]{1,18})", name)
        return next(iter(np.flatnonzero(self.ids == int(match[1])).tolist()), None) if match else None
