"""The labels of the trie, cut into the cells that its picture shows.

Wherever a rule is asked for, `DUMMY` may stand in. It is shown as "start", and its label is the text's first
q - 1 symbols.
"""

from collections.abc import Iterator
from typing import NamedTuple

from slpviz.analysis import MAX_RULES_KEPT, Analysis
from slpviz.analysis.selection import CHOSEN, Selection
from slpviz.drawing.scene import DIGITS_IN_A_NODE
from slpviz.stages.spanning_arrays import DUMMY
from slpviz.support import limits
from slpviz.support.integers import brief
from slpviz.support.keeping import kept_on_first_argument
from slpviz.support.lazy import cached_on_argument

_MAX_WHOLE_LABEL = 8  # symbols; a longer label has its middle left out
_SYMBOLS_AT_EACH_END = 3  # of such a label


class LabelSlice(NamedTuple):
    """The offsets from `begin` up to `end` of a rule's label."""

    rule: int
    begin: int
    end: int


class LabelCell(NamedTuple):
    """One symbol of a rule's label, or the whole middle of a long label: the offsets from `begin` up to `end`."""

    rule: int
    begin: int
    end: int
    shown: str

    @property
    def element_id(self) -> str:
        return cell_id(self.rule, self.begin)

    def overlaps(self, part: LabelSlice) -> bool:
        return part.rule == self.rule and part.begin < self.end and self.begin < part.end


def cell_id(rule: int, offset: int) -> str:
    """Return the element id of the cell that begins at this offset of a rule's label."""
    return f"c{rule + 1}-{offset}"  # DUMMY is -1


def rule_name(analysis: Analysis, rule: int) -> str:
    return "start" if rule == DUMMY else analysis.slp.name(rule)


def label_length(analysis: Analysis, rule: int) -> int:
    return analysis.q - 1 if rule == DUMMY else int(analysis.relation.label_lengths[rule])


@kept_on_first_argument(MAX_RULES_KEPT)
def label_cells(analysis: Analysis, rule: int, abridged: bool = True) -> list[LabelCell]:
    """Return the cells of a rule's label. If `abridged`, one cell stands for the middle of a long label.

    >>> import slpviz
    >>> [cell.shown for cell in label_cells(Analysis(slpviz.compress("abcdefghijk"), 11), DUMMY)]
    ['a', 'b', 'c', '…4…', 'h', 'i', 'j']
    """
    length = label_length(analysis, rule)
    if length <= _MAX_WHOLE_LABEL or not abridged:
        return _symbol_cells(analysis, rule, 0, length)
    middle_begin = _SYMBOLS_AT_EACH_END
    middle_end = length - _SYMBOLS_AT_EACH_END
    return [
        *_symbol_cells(analysis, rule, 0, middle_begin),
        LabelCell(rule, middle_begin, middle_end, f"…{brief(middle_end - middle_begin, DIGITS_IN_A_NODE)}…"),
        *_symbol_cells(analysis, rule, middle_end, length),
    ]


def _symbol_cells(analysis: Analysis, rule: int, begin: int, end: int) -> list[LabelCell]:
    """Return a cell for each offset from `begin` up to `end` of a rule's label."""
    slp = analysis.slp
    if rule == DUMMY:
        values = slp.values(begin, end - begin, slp.root)
    else:
        label_offset = analysis.relation.t_offset(rule) + analysis.q - 1
        values = slp.values(label_offset + begin, end - begin, rule)
    return [
        LabelCell(rule, offset, offset + 1, slp.alphabet.show_briefly(value))
        for offset, value in enumerate(values.tolist(), begin)
    ]


def gram_path(analysis: Analysis, rule: int, offset: int) -> Iterator[LabelSlice]:
    """Yield the slices of labels that make up a q-gram, from its end towards the trie's root.

    The q-gram's last symbol is at `offset` in the label of `rule`. A path through more labels than a picture
    can have is cut short.
    """
    remaining = analysis.q
    end = offset + 1
    for _ in range(limits.DRAWN_NODES.default):
        yield LabelSlice(rule, max(0, end - remaining), end)
        remaining -= end
        if remaining <= 0:
            return
        rule = int(analysis.spanning.parent[rule])
        end = label_length(analysis, rule)


def cell_mark(cell: LabelCell, selection: Selection) -> str:
    """Return a cell's mark. It is chosen if its rule is selected, or if it lies on the path of a selected window."""
    slices = _selected_slices(selection).get(cell.rule)
    is_on_path = slices is not None and any(map(cell.overlaps, slices))
    return CHOSEN if is_on_path or cell.rule == selection.rule else ""


@cached_on_argument
def _selected_slices(selection: Selection) -> dict[int, list[LabelSlice]]:
    """Return the slices of labels that the selected windows cover, by rule."""
    slices: dict[int, list[LabelSlice]] = {}
    for rule, offset in selection.trie_windows():
        for part in gram_path(selection.analysis, rule, offset):
            slices.setdefault(part.rule, []).append(part)
    return slices
