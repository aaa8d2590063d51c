"""Which rule is the start, where the file does not say."""

import numpy as np

from slpviz.formats.typed.notes import Notes
from slpviz.grammar import Grammar

USUAL_STARTS = ("S", "start", "Start", "<start>")


def find_start(grammar: Grammar, typed: int, notes: Notes) -> int:
    """Among the first `typed` rules, the one that no other uses.

    Of several: S, or else the last, or the first if rules point forwards.
    """
    owners = np.repeat(np.arange(grammar.rule_count), np.diff(grammar.offsets))
    is_use = (grammar.symbols >= 0) & (grammar.symbols < typed)
    is_root = np.ones(typed, np.bool_)
    is_root[grammar.symbols[is_use & (grammar.symbols != owners)]] = False
    roots = np.flatnonzero(is_root)
    if len(roots) <= 1:
        return (
            int(roots[0]) if len(roots) else typed - 1
        )  # with none there is a cycle, which is reported later
    forwards = (grammar.symbols > owners)[is_use & (owners < typed)]
    usual = (rule for rule in map(grammar.names.find, USUAL_STARTS) if rule is not None and rule in roots)
    start = next(usual, int(roots[0 if 2 * forwards.sum() > len(forwards) else -1]))
    others = roots[roots != start]
    listed = ", ".join(grammar.names[rule] for rule in others[:5].tolist())
    listed += f" and {len(others) - 5:,} more" if len(others) > 5 else ""
    message = (
        f"{grammar.names[start]} was taken as the start rule; {listed} could be too. "
        "To choose, add a line `start: NAME`."
    )
    notes.notice("start-rule", message, grammar.locate(start, None).line)
    return start
