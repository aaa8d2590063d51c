"""Random access: any stretch of a rule's text, in time proportional to the height plus the stretch's length.

`cover` finds the whole rules that make up the stretch, and `expand` writes them out. Only `cover` needs exact
lengths, so `expand` can be compiled even if the text's length needs Python integers. In "ababb", the stretch
"bab" is the rule 'b' and then the rule A:

>>> import slpviz
>>> slp = slpviz.parse("S -> A A b; A -> a b")
>>> no_spines = np.zeros((0, 0), np.int32)
>>> [slp.name(rule) for rule in cover(slp.left, slp.right, slp.lengths, no_spines, slp.root, 1, 4)]
["'b'", 'A']

A rule's left *spine* is the path that always takes the left child, and likewise for the right. The optional array
`spines` has a row for each of the two. It holds the deepest rule on that spine with at least NEAR_END symbols,
and so leads in one step to a rule's first or last NEAR_END symbols, however deep the grammar is.

The other arrays are an `SLP`'s. `left`, `right` and `lengths` give each rule's children and the length of its text.
The first `len(terminals)` rules are the terminal rules, and `terminals` holds their symbols.
"""

import numpy as np

from slpviz.support.instructions import append_copy, prefetch, unsigned
from slpviz.support.jit import kernel, kernel_helper

NEAR_END = 256  # symbols; more would serve longer stretches, but leave more steps below the shortcut

_RULES_AHEAD = 16  # so far ahead of a walk, a rule's children arrive in the cache just in time
# The parts of a smaller grammar that are used again stay in the cache anyway.
_MIN_RULES_TO_PREFETCH = 500_000


@kernel
def deepest_on_spine(child: np.ndarray, is_long: np.ndarray) -> np.ndarray:
    """Return, for each rule, the last long rule that following `child` reaches, or -1 if it is not long itself.

    `child` is the SLP's `left` or its `right`. `is_long` is a mask over the rules, false for every terminal rule.
    """
    deepest = np.full(len(child), -1, np.int32)
    for rule in range(len(child)):
        if is_long[rule]:
            deepest[rule] = deepest[child[rule]] if is_long[child[rule]] else rule
    return deepest


@kernel
def cover(
    left: np.ndarray,
    right: np.ndarray,
    lengths: np.ndarray,
    spines: np.ndarray,
    root: int,
    begin: int,
    end: int,
) -> np.ndarray:
    """Return the fewest whole rules that, in a row, derive the offsets `begin` up to `end` of the rule `root`."""
    size = end - begin
    pieces = []
    # Each rule comes with the stretch's offset from the rule's own start, which is negative if it begins earlier.
    pending = [(np.int64(root), begin)]
    while pending:
        rule, offset = pending.pop()
        if len(spines) and lengths[rule] >= NEAR_END:
            if offset + size <= NEAR_END:
                rule = np.int64(spines[0, rule])
            elif lengths[rule] - offset <= NEAR_END:
                descendant = np.int64(spines[1, rule])
                offset -= lengths[rule] - lengths[descendant]
                rule = descendant
        if offset <= 0 and offset + size >= lengths[rule]:  # the rule lies wholly inside the stretch
            pieces.append(rule)
        elif offset < lengths[rule] and offset + size > 0:  # it lies partly inside
            pending.append((np.int64(right[rule]), offset - lengths[left[rule]]))
            pending.append((np.int64(left[rule]), offset))
    return np.array(pieces, np.int64)


@kernel_helper
def prefetch_for_walk(
    left: np.ndarray, right: np.ndarray, lengths: np.ndarray, marks: np.ndarray, rule: int
) -> None:
    """Prefetch what a left-to-right walk that has just entered `rule` will soon read, including its own `marks`.

    Rules that are numbered in a row mostly follow one another in the text, as the helper rules of a long body do.
    Their children may be any rules, though, and in a large grammar the walk would wait for each of them.
    """
    if len(left) >= _MIN_RULES_TO_PREFETCH:
        coming = unsigned(min(rule + _RULES_AHEAD, len(left) - 1))
        for child in (left[coming], right[coming]):
            prefetch(left, child)
            prefetch(right, child)
            prefetch(lengths, child)
            prefetch(marks, child)


@kernel_helper
def _prefetch_sources(
    left: np.ndarray, right: np.ndarray, written_at: np.ndarray, rule: int, out: np.ndarray
) -> None:
    """Prefetch the symbols that a coming rule's children will be copied from. Their `written_at` has arrived by now."""
    if len(left) >= _MIN_RULES_TO_PREFETCH:
        coming = unsigned(min(rule + _RULES_AHEAD // 2, len(left) - 1))
        for child in (left[coming], right[coming]):
            prefetch(out, written_at[unsigned(child)])


@kernel(allocates=False)
def expand(
    left: np.ndarray,
    right: np.ndarray,
    terminals: np.ndarray,
    lengths: np.ndarray,
    pieces: np.ndarray,
    stack: np.ndarray,
    written_at: np.ndarray,
    out: np.ndarray,
) -> None:
    """Write the texts of the rules in `pieces` into `out`, by a depth-first walk with `stack` as scratch space.

    `written_at` is either empty or has a -1 for each rule. In the second case it receives the offset at which
    each rule was first written, and a rule that is met again is copied from there.
    """
    copies_repeats = len(written_at) > 0
    filled = 0
    for piece in pieces:
        stack[0] = piece
        depth = 1
        while depth:
            depth -= 1
            rule = unsigned(stack[depth])
            # Go down to the left, until a terminal rule or one that can be copied.
            while int(rule) >= len(terminals) and not (copies_repeats and written_at[rule] >= 0):
                if copies_repeats:
                    written_at[rule] = filled
                    prefetch_for_walk(left, right, lengths, written_at, int(rule))
                    _prefetch_sources(left, right, written_at, int(rule), out)
                stack[depth] = right[rule]
                depth += 1
                rule = unsigned(left[rule])
            if int(rule) < len(terminals):
                out[filled] = terminals[rule]
            else:
                append_copy(out, filled, int(written_at[rule]), lengths[rule])
            filled += lengths[rule]


@kernel
def expand_beginnings(
    left: np.ndarray,
    right: np.ndarray,
    terminals: np.ndarray,
    left_spine: np.ndarray,
    rules: np.ndarray,
    sizes: np.ndarray,
    out: np.ndarray,
) -> None:
    """Write the first `sizes[k]` symbols of `rules[k]`, at most NEAR_END, into row k of `out`.

    `left_spine` is either empty or the first row of `spines`.
    """
    for row in range(len(rules)):
        pending = [rules[row]]
        filled = 0
        while filled < sizes[row]:
            rule = pending.pop()
            if rule < len(terminals):
                out[row, filled] = terminals[rule]
                filled += 1
            else:
                if len(left_spine) and left_spine[rule] >= 0:
                    rule = np.int64(left_spine[rule])
                pending.append(np.int64(right[rule]))
                pending.append(np.int64(left[rule]))
