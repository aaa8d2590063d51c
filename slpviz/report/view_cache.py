"""The offline page's cache of views. A view's key is made of only those URL parameters that the view read.

If the DAG never reads the parameter `trie`, then one entry serves both `stage=dag` and `stage=dag&trie=symbols`.
Views read different parameters, so there is one table for each set of them.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from slpviz.report.pieces import PieceStore

Address = Mapping[str, str]  # the parameters of a URL
_HANDLED_BY_THE_BROWSER = {"step", "present", "more"}  # these never become part of a key


class _RecordingAddress(Mapping[str, str]):
    """An address that records which parameters are asked for, whether it has them or not."""

    def __init__(self, address: Address) -> None:
        self._address = address
        self.names_read: set[str] = set()

    def __getitem__(self, name: str) -> str:
        self.names_read.add(name)
        return self._address[name]

    def get(
        self, name: str, default: Any = None
    ) -> Any:  # quicker than the inherited one, which catches KeyError
        self.names_read.add(name)
        return self._address.get(name, default)

    def __iter__(self) -> Iterator[str]:
        return iter(self._address)

    def __len__(self) -> int:
        return len(self._address)


class ViewCache:
    """Computes views with `compute`, and puts their data into a store of pieces.

    >>> cache = ViewCache(PieceStore(), lambda address: {"html": address["stage"]})
    >>> cache.add({"stage": "dag"})
    {'html': 'dag'}
    >>> {"stage": "dag", "trie": "symbols"} in cache, {"stage": "trie"} in cache
    (True, False)
    """

    def __init__(self, pieces: PieceStore, compute: Callable[[Address], dict[str, Any]]) -> None:
        self._pieces = pieces
        self._compute = compute
        # The parameters' names -> their values -> the number of the view's piece.
        self._tables: dict[tuple[str, ...], dict[tuple[str, ...], int]] = {}

    def __len__(self) -> int:
        return sum(map(len, self._tables.values()))

    def __contains__(self, address: Address) -> bool:
        return any(_values(address, names) in table for names, table in self._tables.items())

    def add(self, address: Address) -> dict[str, Any] | None:
        """Compute and store a view, and return its data. Return None if it is in the cache already."""
        if address in self:
            return None
        recording = _RecordingAddress(address)
        data = self._compute(recording)
        names = tuple(sorted(recording.names_read - _HANDLED_BY_THE_BROWSER))
        table = self._tables.setdefault(names, {})
        table[_values(address, names)] = self._pieces.add(data)
        return data

    def tables(self) -> list[Any]:
        """Return the tables as held_views.js reads them: the names, and rows of their values with a piece's number."""
        return [[names, list(table.items())] for names, table in self._tables.items()]


def _values(address: Address, names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(address.get, names, itertools.repeat("")))
