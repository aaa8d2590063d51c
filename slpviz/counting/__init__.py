"""The paper on flat arrays, for millions of rules.

A method is a *reduction* (grammar -> weighted windows) and a *tally* (each window -> the first one equal
to it). `methods` pairs them, and `counts` holds the result.
"""

from slpviz.counting.counts import Counts
from slpviz.counting.methods import METHODS, count
from slpviz.counting.single import count_gram

__all__ = ["METHODS", "Counts", "count", "count_gram"]
