"""The other strand of a text of DNA. Two assemblies of one genome often lie on opposite strands."""

from dataclasses import replace

import numpy as np

from slpviz.grammar.plain_text import PlainText
from slpviz.mining.changes.tokens import NamedText

# Indexed by a base or an IUPAC code.
_COMPLEMENTS = np.frombuffer(
    bytes.maketrans(b"ACGTRYKMBVDHacgtrykmbvdh", b"TGCAYRMKVBHDtgcayrmkvbhd"), np.uint8
)


def other_strand(name: str, text: PlainText) -> NamedText:
    """Return the reverse complement of a text. Its records come in the opposite order.

    >>> from slpviz.formats.texts import read_text
    >>> other_strand("x", read_text(b">a\\nAAC\\n>b\\nGNT\\n", "x", "dna")).content.symbols.tobytes()
    b'ANC\\nGTT\\n'
    """
    symbols = text.symbols[::-1]
    symbols = np.where(symbols < len(_COMPLEMENTS), _COMPLEMENTS.take(symbols, mode="clip"), symbols)
    records = text.records and replace(text.records, names=list(text.records.names)[::-1])
    if records and symbols[0] == records.end:
        symbols = np.roll(symbols, -1)
    return NamedText(f"the reverse complement of {name}", PlainText(symbols, text.alphabet, records))
