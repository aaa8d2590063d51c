"""Two levels of grammar: rules as they were written, and the valid binary SLP made from them."""

from slpviz.grammar.alphabet import BYTES, CHARACTERS, DECIMALS, INTEGERS, Alphabet, Text
from slpviz.grammar.binarize import to_slp
from slpviz.grammar.names import ListedNames, Names, NumberedNames
from slpviz.grammar.slp import SLP
from slpviz.grammar.written import Grammar

__all__ = [
    "BYTES",
    "CHARACTERS",
    "DECIMALS",
    "INTEGERS",
    "SLP",
    "Alphabet",
    "Grammar",
    "ListedNames",
    "Names",
    "NumberedNames",
    "Text",
    "to_slp",
]
