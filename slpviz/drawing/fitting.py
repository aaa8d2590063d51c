"""Choosing among the layouts of a picture, so that it can be read whole on a small screen, and drawing each once.

The viewer scales a picture to its place on the page. A picture *fits* if its smallest font can then still be read.
"""

from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple

from slpviz.analysis.selection import Selection
from slpviz.drawing import render
from slpviz.drawing.scene import SMALL_FONT, Scene
from slpviz.support.keeping import kept

_MIN_READABLE_FONT = 11.2  # pixels; a lower value would admit larger parts of a graph, in smaller letters


class Viewport(NamedTuple):
    """A picture's place on the page, in pixels on a screen of 1366×768. A larger screen enlarges the same layout."""

    width: int
    height: int

    def scale_for(self, width: float, height: float) -> float:
        """Return the pixels per point at which a picture of this size, in points, just fills the place."""
        return min(self.width / width, self.height / height)

    def fits(self, width: float, height: float) -> bool:
        """Whether a picture of this size, in points, can be read here."""
        return self.scale_for(width, height) * SMALL_FONT >= _MIN_READABLE_FONT


def drawn_once(selection: Selection, for_export: bool, key: Hashable, draw: Callable[[], Scene]) -> Scene:
    """Return the scene that `draw` makes, with this selection. It is drawn only if no other has had the same key.

    The key must cover all that the scene depends on, besides the analysis and the marks. An export and a picture
    of one step have their marks drawn in, so they are drawn every time.
    """
    if for_export or selection.step_marks:
        return draw()
    return kept(selection.analysis, key, lambda: draw().marking(None)).marking(selection)


def first_that_fits(scenes: Iterable[Scene], viewport: Viewport | None) -> Scene:
    """Return the first scene that fits, or if none does, the one that comes nearest. With no viewport, any fits.

    Each try runs Graphviz, so callers pass a generator, with the scene that they prefer first.
    """
    too_large = []
    for scene in scenes:
        if viewport is None:
            return scene
        width, height = render.size_of(render.inline_svg(scene.source()))
        if viewport.fits(width, height):
            return scene
        too_large.append((viewport.scale_for(width, height), scene))
    _, nearest = max(too_large, key=lambda attempt: attempt[0])
    return nearest
