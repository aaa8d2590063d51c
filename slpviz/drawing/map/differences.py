"""Where a grammar's text leaves its original, as a track of the map: a lane for each kind of difference."""

from collections.abc import Sequence
from typing import NamedTuple

from slpviz.drawing import palette
from slpviz.drawing.map.frame import COLUMNS, Frame, label
from slpviz.support.integers import brief
from slpviz.support.markup import Content, el

LANE = 28
_BAR = 13
_COLOURS = {"missing": palette.ACCENT, "extra": palette.SERIES[2], "changed": palette.SERIES[1]}


class Mark(NamedTuple):
    kind: str
    offset: int  # in the grammar's text
    size: int


def lanes(marks: Sequence[Mark], frame: Frame, top: int) -> tuple[Content, Content, int]:
    """The marks, the lanes' names, and the height. Marks that would touch are drawn as one."""
    drawn, names = list[Content](), list[Content]()
    kinds = [kind for kind in _COLOURS if any(mark.kind == kind for mark in marks)]
    for row, kind in enumerate(kinds):
        spans, y = list[list[int]](), top + row * LANE
        own = [mark for mark in marks if mark.kind == kind]
        for _, offset, size in own:
            begin = min(offset, frame.total - 1)  # what is missing at the end has no place of its own
            if spans and (begin - spans[-1][1]) * 2 * COLUMNS < frame.size:
                spans[-1][1] = begin + size
            elif begin + size >= frame.drawn[0] and begin <= frame.drawn[1]:
                spans.append([begin, begin + size])
        drawn.append(
            el("rect", y=y, height=_BAR, fill=palette.FAINT, fill_opacity=0.12, **frame.span(*frame.drawn))
        )
        for begin, end in spans:
            nudge = "translate(-2 0)" if frame.x(begin) > 0.99 else None
            drawn.append(
                el(
                    "rect.difference",
                    y=y,
                    height=_BAR,
                    fill=_COLOURS[kind],
                    transform=nudge,
                    **frame.span(begin, end),
                )
            )
        names.append(label(f"{kind}: {brief(len(own))}", 0, y + LANE - 4))
    return drawn, names, len(kinds) * LANE
