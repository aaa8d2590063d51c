"""See inside grammar-compressed text. The names in `__all__` are the public API; all else is private."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from slpviz.bench.session import check_compressor
    from slpviz.compressors import compress
    from slpviz.counting import Counts, count, count_gram
    from slpviz.diagnostics.checking import check
    from slpviz.diagnostics.comparing import compare
    from slpviz.drawing import draw
    from slpviz.formats import load, parse, sample, save
    from slpviz.formats.own.held import from_rules
    from slpviz.grammar import SLP
    from slpviz.mining.bounds import bounds
    from slpviz.mining.places import find
    from slpviz.mining.repeats import repeats
    from slpviz.notebook import explore
    from slpviz.stages.dag import grammar_dag
    from slpviz.stages.neighbors import neighbor_graph
    from slpviz.stages.sizes import Stats, stats
    from slpviz.stages.tree import derivation_tree, stabbing_node
    from slpviz.stages.trie import spanning_trie
    from slpviz.support.errors import SlpError

__all__ = [
    "SLP",
    "Counts",
    "SlpError",
    "Stats",
    "bounds",
    "check",
    "check_compressor",
    "compare",
    "compress",
    "count",
    "count_gram",
    "derivation_tree",
    "draw",
    "explore",
    "find",
    "from_rules",
    "grammar_dag",
    "load",
    "neighbor_graph",
    "parse",
    "repeats",
    "sample",
    "save",
    "spanning_trie",
    "stabbing_node",
    "stats",
]

# Each is imported on first use, so that a command loads only what it needs.
_HOMES = {
    "SLP": "grammar",
    "SlpError": "support.errors",
    "load": "formats",
    "from_rules": "formats.own.held",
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
    "bounds": "mining.bounds",
    "find": "mining.places",
    "repeats": "mining.repeats",
    "draw": "drawing",
    "explore": "notebook",
    "compress": "compressors",
    "check": "diagnostics.checking",
    "check_compressor": "bench.session",
    "compare": "diagnostics.comparing",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'slpviz' has no attribute {name!r}")
    return getattr(importlib.import_module(f"slpviz.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
