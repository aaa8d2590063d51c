"""What a count will need, reserved before it begins, and what to say if that is not there."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from slpviz.counting import by_hashes
from slpviz.counting.reductions import Plan
from slpviz.grammar import SLP
from slpviz.grammar.plain_text import PlainText
from slpviz.stages.sizes import stats
from slpviz.support import limits
from slpviz.support.integers import brief

Memory = Callable[[int, int, int], int]  # a tally's bytes, for so many symbols and windows of this width

_BYTES_PER_RULE = 36  # the walk's tables, vOcc and the runs
_BYTES_PER_VERTEX, _BYTES_PER_TALLY = 2500, 500  # in NetworkX, and in a dictionary


def check_q(text: SLP | PlainText, q: int) -> None:
    if q <= text.length:
        limits.Q.check(q, "q is", "`stats` works at any q.")


def for_arrays(
    slp: SLP, plan: Plan, method: str, memory: Memory, strands: int
) -> AbstractContextManager[None]:
    width = slp.terminals.itemsize
    needed = strands * memory(plan.symbols, plan.windows, width) + plan.symbols * (width + _wide_total(slp))
    subject = f"method {method}, on {brief(plan.symbols)} symbols{' of expanded text' * (method == 'nsa')},"
    advice = "Try a smaller q." if memory is by_hashes.memory else "Try method auto, or a smaller q."
    return limits.reserving_memory(needed + slp.rule_count * _BYTES_PER_RULE, subject, advice)


def for_graphs(slp: SLP, q: int) -> AbstractContextManager[None]:
    tallies = (stats(slp, q).trie_size or 0) * (_BYTES_PER_TALLY + 8 * q)
    vertices = slp.rule_count * (_BYTES_PER_VERTEX + 4 * q * slp.terminals.itemsize)
    return limits.reserving_memory(tallies + vertices, "method graph", "Try method auto.")


def for_text(text: PlainText) -> AbstractContextManager[None]:
    return limits.reserving_memory(by_hashes.memory(text.length, text.length, 1), "counting the text")


def _wide_total(slp: SLP) -> int:
    """The bytes of a count that does not fit in its link's place."""
    if slp.length < 2**31:
        return 0
    return 8 if slp.lengths.dtype != object else 40 + slp.length.bit_length() // 7
