"""Of the ways to lay a picture out, the first that can be read whole on a small screen."""

import re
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
        box = re.search(r'viewBox="\S+ \S+ (\S+) (\S+)"', render.inline_svg(scene.source()))
        assert box
        if room.holds(*(size := (float(box[1]), float(box[2])))):
            return scene
        tried.append((room.scale_for(*size), scene))
    return max(tried, key=lambda attempt: attempt[0])[1]
