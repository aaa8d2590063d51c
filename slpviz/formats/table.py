"""Every format that slpviz reads. A new one is a module with `fits` and `read`, and a row here."""

from collections.abc import Callable
from typing import NamedTuple

from slpviz.formats import (
    izflare,
    jmotif,
    json_form,
    lca,
    mr_repair,
    pairs,
    plainslp,
    prezza,
    satcomp,
    scikit_sequitur,
    sequitur,
    solca,
    typed,
)
from slpviz.formats.source import Source
from slpviz.grammar import Grammar
from slpviz.support.errors import SlpError


class Format(NamedTuple):
    read: Callable[[Source], Grammar]
    # Whether the content could be this format, sound or broken. None where `detect` has its own way.
    fits: Callable[[Source], bool] | None = None
    suffix: str | None = None  # the usual one, which only decides among broken readings


FORMATS = {
    "slp": Format(typed.read),
    "json": Format(json_form.read, json_form.fits),
    "navarro-char": Format(pairs.read_characters),
    "navarro-int": Format(pairs.read_integers),
    "bigrepair": Format(pairs.read_bytes),
    "bigrepair-int": Format(pairs.read_integers),
    "bigrepair-plainslp": Format(plainslp.read, plainslp.fits, ".plainslp"),
    "sequitur": Format(sequitur.read, sequitur.fits),
    "scikit-sequitur": Format(scikit_sequitur.read, scikit_sequitur.fits, ".sks"),
    "jmotif": Format(jmotif.read, jmotif.fits),
    "prezza-rp": Format(prezza.read, prezza.fits, ".rp"),
    "mr-repair": Format(mr_repair.read, mr_repair.fits, ".mrrp"),
    "solca": Format(solca.read, solca.fits, ".solca"),
    "solca-naive": Format(solca.read_naive, solca.fits_naive, ".naive"),
    "lca-cfg": Format(lca.read, lca.fits, ".cfg"),
    "izflare-rp": Format(izflare.read_pairs, izflare.fits, ".rp"),
    "izflare-mrrp": Format(izflare.read_long_rules, izflare.fits, ".mrrp"),
    "izflare-print": Format(izflare.read_print, izflare.fits_print),
    "satcomp": Format(satcomp.read, satcomp.fits),
}


def read_as(name: str, source: Source) -> Grammar:
    if name not in FORMATS:
        raise SlpError(f"there is no format {name[:40]!r}; choose from {', '.join(FORMATS)}")
    grammar = FORMATS[name].read(source)
    grammar.format = name
    return grammar
