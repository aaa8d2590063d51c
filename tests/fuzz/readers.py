"""Everything in slpviz that reads what a user supplies, each as a function of bytes."""

import contextlib
from functools import partial
from unittest import mock

import slpviz
from slpviz import formats
from slpviz.analysis import Analysis
from slpviz.analysis.selection import parse_selector
from slpviz.cli.common import parse_qs
from slpviz.formats import texts
from slpviz.formats.source import from_bytes, from_uploads
from slpviz.formats.table import FORMATS
from slpviz.formats.typed import plain
from slpviz.grammar import BYTES, to_slp
from slpviz.support.errors import SlpError
from slpviz.support.integers import parse_integer
from slpviz.views import view

PAIR_MARK = b"\0.C\0"  # in one input, this parts a pair's .R from its .C


def grammar(name, format, data):
    if PAIR_MARK in data:
        rules, _, start = data.partition(PAIR_MARK)
        source = from_uploads({"g.R": rules, "g.C": start})
    else:
        source = from_bytes(data, name)
    return to_slp(formats.read(source, format))


def typed(read):
    return lambda data: read(data.decode(errors="replace"))


def large_slp(data):
    """Take the quick path of large .slp files, whatever the size."""
    with mock.patch.object(plain, "_BYTES_PER_SYMBOL", 0):
        return grammar("g", "slp", data)


GRAMMAR_READERS = {
    "detect": partial(grammar, "g", None),
    "large slp": large_slp,
    "paste": typed(slpviz.parse),
    **{name: partial(grammar, "g", name) for name in FORMATS},
    "layout": partial(grammar, "g", "u8,length,count,sides,size,start"),
}
TEXT_READERS = {
    "text detect": partial(texts.guess_mode, name="t"),
    "guess the mode": partial(texts.guess_mode, name="t"),
    **{mode: partial(texts.read_text, name="t", symbols=mode) for mode in texts.MODES},
    **{
        f"{mode} by lines": partial(texts.read_text, name="t", symbols=mode, records="lines")
        for mode in ("words", "dna", "characters")
    },
}
FIELD_READERS = {
    "query": typed(BYTES.parse_symbols),
    "number": typed(partial(parse_integer, what="q")),
    "list of q": typed(parse_qs),
    "link": typed(view.unpack_text),
    "selection": typed(lambda selector: parse_selector(Analysis(slpviz.sample("paper"), 3), selector)),
}
READERS = GRAMMAR_READERS | TEXT_READERS | FIELD_READERS


def read(reader, data):
    """Run a reader. It may refuse the input; any other exception is a fault, and is let through."""
    with contextlib.suppress(SlpError):
        READERS[reader](data)
