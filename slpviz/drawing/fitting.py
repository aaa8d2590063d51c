"""Of the ways to lay a picture out, the first that can be read whole on a small screen."""

from collections.abc import Iterable
from typing import NamedTuple

from slpviz.drawing import render
from slpviz.drawing.scene import SMALL, Scene

_READABLE = 11.2  # pixels of type


class Room(NamedTuple):
    """In pixels, on a screen of 1366×768. A larger screen enlarges the same layout."""

    width: int
    height: int

    def scale_for(self, width: float, height: float) -> float:
        return min(self.width / width, self.height / height)

    def holds(self, width: float, height: float) -> bool:
        return self.scale_for(width, height) * SMALL >= _READABLE


def first_that_fits(scenes: Iterable[Scene], room: Room | None) -> Scene:
    """With no room to keep to, the first; and if none fits, the one that comes nearest."""
    tried = []
    for scene in scenes:
        if room is None:
            return scene
        if room.holds(*(size := render.size_of(render.inline_svg(scene.source())))):
            return scene
        tried.append((room.scale_for(*size), scene))
    return max(tried, key=lambda attempt: attempt[0])[1]
