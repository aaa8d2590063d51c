"""The names of written rules, listed for typed grammars and computed for files with millions of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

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

    def find(self, name: str) -> int | None:
        if name == "S":
            return self.sequence
        match = re.fullmatch(f"(?:{re.escape(self.prefix)})?([0-9]{{1,18}})", name)
        if not match or int(match[1]) < self.first:
            return None
        rule = int(match[1]) - self.first
        return rule + (self.sequence is not None and rule >= self.sequence)
