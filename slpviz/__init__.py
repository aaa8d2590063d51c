"""See inside grammar-compressed text. The names in `__all__` are the public API; all else is private."""

import importlib
from typing import Any

# Each is imported on first use, so that a command loads only what it needs.
_HOMES = {
    "SLP": "grammar",
    "SlpError": "support.errors",
    "load": "formats",
    "parse": "formats",
    "sample": "formats",
    "save": "formats",
    "Stats": "stages.sizes",
    "stats": "stages.sizes",
    "derivation_tree": "stages.tree",
    "stabbing_node": "stages.tree",
    "grammar_dag": "stages.dag",
    "neighbor_graph": "stages.neighbors",
    "spanning_trie": "stages.trie",
    "Counts": "counting",
    "count": "counting",
    "count_gram": "counting",
    "draw": "drawing",
    "compress": "compressors",
    "check": "diagnostics.checking",
    "compare": "diagnostics.comparing",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'slpviz' has no attribute {name!r}")
    return getattr(importlib.import_module(f"slpviz.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
