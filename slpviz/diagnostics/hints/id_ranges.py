"""What the ids alone give away: a counter that is too narrow, a marker taken for a symbol, rules not written."""

from collections.abc import Iterator

import numpy as np

from slpviz.diagnostics.hints.numbering import Numbering
from slpviz.diagnostics.hints.wording import hint, near_power_of_two
from slpviz.support.errors import Finding
from slpviz.support.integers import counted

_ALL_ONES = (-1, 2**16 - 1, 2**31 - 1, 2**32 - 1)


def in_rules(numbering: Numbering) -> Iterator[Finding]:
    strays = np.fromiter(numbering.grammar.stray_ids.values(), np.int64)
    undefined = np.setdiff1d(numbering.references, numbering.defined)
    yield from _strangers(np.union1d(strays, undefined), numbering)
    yield from _ceiling(numbering)
    grammar = numbering.grammar
    if len(empty := np.intersect1d(np.flatnonzero(np.diff(grammar.offsets) == 0), grammar.symbols)):
        seen = f"a rule that is in use derives nothing: {grammar.names[int(empty[0])]}"
        yield hint(
            "empty-rule",
            seen + f", and {len(empty) - 1:,} more" * (len(empty) > 1),
            "a rule that is freed or inlined too soon",
        )


def _strangers(ids: np.ndarray, numbering: Numbering) -> Iterator[Finding]:
    if not len(ids):
        return
    low, high = int(ids.min()), int(ids.max())
    if low == high and low in _ALL_ONES:
        cause = "EOF, a deleted symbol or a failed look-up that is written out, or 0xFF in a signed char"
        yield hint("marker", f"the only unknown id is {low:,}, which often stands for none", cause)
    elif any(wrap - 128 <= low and high < wrap for wrap in (0, 2**16, 2**32)):
        yield hint(
            "signed-bytes", "the unknown ids are bytes from 0x80 up, taken as negative", "a signed char"
        )
    elif numbering.last >= 2**15 and any(wrap - 2**15 <= low and high < wrap for wrap in (0, 2**32)):
        yield hint(
            "id-overflow", "it begins at rule 32,768: ids from there on are negative", "a signed 16-bit type"
        )
    elif numbering.last < low and high <= numbering.last + 2 * len(ids) and numbering.first >= 256:
        lost = counted(high - numbering.last, "rule")
        seen = f"the undefined ids follow the last rule, so {lost} at the end may be lost"
        yield hint(
            "rules-missing", seen, "a count that is too low, a full table, or ids that were not renumbered"
        )
    elif numbering.first <= low + 1 and np.median(ids) < numbering.last:
        seen = f"the undefined ids, {len(ids):,} in all, lie mostly among those of the rules"
        yield hint("rules-missing", seen, "rules that are deleted, inlined or skipped while still in use")
    elif low > 2 * numbering.last >= 510:
        seen = "the undefined ids are far above any rule's"
        yield hint(
            "damaged-ids", seen, "a field of the wrong width, code points taken for bytes, or unset memory"
        )


def _ceiling(numbering: Numbering) -> Iterator[Finding]:
    """No reference passes a power of two, though the rules do."""
    highest = int(numbering.references.max(initial=0))
    if numbering.first >= 256 and len(numbering.defined) and not len(numbering.references):
        seen = "no rule is ever referred to"
        yield hint(
            "id-overflow", seen, f"ids kept in 8 bits, or written without their offset of {numbering.first}"
        )
        return
    for base in (0, numbering.first):
        bits = max(highest - base - 1, 0).bit_length()
        ceiling = base + (1 << bits)
        if bits >= 7 and highest <= ceiling < numbering.last and 8 * (ceiling - highest) < 1 << bits:
            which = f"rule {ceiling:,}" if not base else f"the {1 << bits:,}th rule, id {ceiling:,}"
            seen = f"it begins at {which}: the rules go on to {numbering.last:,}, but no reference passes {highest:,}"
            yield hint("id-overflow", seen, f"ids kept in {bits} bits, or a table of that size")
            return
        if power := near_power_of_two(numbering.last + 1 - base, 0, 512):
            yield hint(
                "threshold",
                f"the rules end at id {numbering.last:,}, as in a table of {power:,}",
                "what happens when it is full",
            )
            return
