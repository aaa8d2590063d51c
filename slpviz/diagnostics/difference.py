"""Where the texts of two grammars first differ, with nothing expanded."""

from slpviz.grammar import SLP
from slpviz.grammar.fingerprints import Fingerprinter
from slpviz.support import progress

_STEPS_PER_RULE = 8


def first_difference(printer: Fingerprinter, a: SLP, b: SLP) -> int | None:
    """The position, or None for one text. The grammars must have one alphabet."""
    shorter = min(a.length, b.length)
    agreeing = _common_prefix_by_shape(a, b) if printer.is_wide and shorter else None
    if agreeing is None:
        agreeing = _common_prefix_by_prints(printer, a, b)
    return None if agreeing == a.length == b.length else agreeing + 1


def _common_prefix_by_shape(a: SLP, b: SLP) -> int | None:
    """Walk both trees, skipping subtrees that are equal. None if they are cut too differently for that."""
    shapes: dict[object, int] = {}

    def numbered(slp: SLP) -> list[int]:
        numbers = [shapes.setdefault(value, len(shapes)) for value in slp.terminals.tolist()]
        for left, right in zip(
            slp.left[len(numbers) :].tolist(), slp.right[len(numbers) :].tolist(), strict=True
        ):
            numbers.append(shapes.setdefault((numbers[left], numbers[right]), len(shapes)))
        return numbers

    shape_a, shape_b, rest_a, rest_b, agreeing = numbered(a), numbered(b), [a.root], [b.root], 0
    for _ in range(_STEPS_PER_RULE * (a.rule_count + b.rule_count)):
        if not rest_a or not rest_b:
            return agreeing
        if shape_a[rest_a[-1]] == shape_b[rest_b[-1]]:
            agreeing += int(a.lengths[rest_a.pop()])
            rest_b.pop()
            continue
        slp, rest = (a, rest_a) if a.lengths[rest_a[-1]] >= b.lengths[rest_b[-1]] else (b, rest_b)
        if slp.is_terminal(rest[-1]):
            return agreeing
        rest += reversed(slp.children(rest.pop()))
    return None


def _common_prefix_by_prints(printer: Fingerprinter, a: SLP, b: SLP) -> int:
    """By binary search on the fingerprints of prefixes."""
    printer.check_work(2 * (a.rule_count + b.rule_count))
    prints_a, prints_b = printer.of_rules(a), printer.of_rules(b)

    def agree(size: int) -> bool:
        return printer.of_prefix(a, prints_a, size) == printer.of_prefix(b, prints_b, size)

    good, bad = 0, min(a.length, b.length)
    if agree(bad):
        return bad
    while bad - good > 1:
        progress.report(
            "looking for the first difference", 1 - (bad - good).bit_length() / a.length.bit_length()
        )
        middle = min((good + bad) // 2, good * good + 2)  # an early difference in a vast text is soon found
        good, bad = (middle, bad) if agree(middle) else (good, middle)
    return good
