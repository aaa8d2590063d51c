"""What a page or a stage gives back to be shown, and what it is given to make it from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from slpviz.diagnostics.checking import Examined
from slpviz.drawing import render
from slpviz.drawing.charts import Spec
from slpviz.drawing.scene import Scene
from slpviz.grammar import SLP
from slpviz.lesson import Lesson
from slpviz.study import Study
from slpviz.study.focus import Focus
from slpviz.support.markup import Content, Html, el, joined
from slpviz.views import blocks
from slpviz.views.view import View
from slpviz.views.workspace import Loaded, Workspace


class Download(NamedTuple):
    label: str
    file_name: str
    make: Callable[[], bytes]  # called only when the button is pressed


@dataclass
class Panel:
    body: Content = None
    graphs: dict[str, dict[str, Any]] = field(default_factory=dict)
    script: dict[str, Any] | None = None
    map: dict[str, Any] | None = None
    reader: dict[str, Any] | None = None
    has_more: bool = False  # something slow was left out, which the viewer asks for once this is painted
    charts: Sequence[Callable[[], Spec]] = ()  # made after the body has been sent
    downloads: dict[str, list[Download]] = field(default_factory=dict)  # by what they are of
    scenes: list[Scene] = field(default_factory=list)
    printable: Examined | Lesson | None = None  # what a shell may offer as a page of its own

    def data(self) -> dict[str, Any]:
        """What viewer.js shows."""
        parts = {"graphs": self.graphs, "script": self.script, "map": self.map, "reader": self.reader}
        return {"html": joined(self.body), "hasMore": self.has_more, **parts}

    def graph(self, slot: str, scene_of: Callable[[bool], Scene], scene: Scene | None = None) -> Html:
        """A viewer for a scene, which `scene_of(still)` makes; its downloads are added too."""
        scene = scene or scene_of(False)
        items = {id: [item.tip, item.change, item.mark] for id, item in scene.items.items()}
        self.graphs[slot] = {"svg": render.inline_svg(scene.source()), "items": items, "title": scene.title}
        self.scenes.append(scene)

        self.offer_picture(slot, scene.title, scene_of)
        return el("figure.picture", el("div.graph", data_graph=slot), blocks.legend(scene))

    def offer_picture(self, slot: str, title: str, scene_of: Callable[[bool], Scene]) -> None:
        def maker(format: str) -> Callable[[], bytes]:
            return lambda: render.rendered(scene_of(True), format)

        names = {
            format: "GraphML" if format == "graphml" else format.upper() for format in render.MEDIA_TYPES
        }
        self.downloads[title] = [
            Download(name, f"{slot}.{form}", maker(form)) for form, name in names.items()
        ]


@dataclass
class Visit:
    """One click's worth of context."""

    view: View
    workspace: Workspace
    loaded: Loaded
    q: int
    focus: Focus

    def may_take_long(self, panel: Panel) -> bool:
        """Only once the rest of the panel is on the screen."""
        panel.has_more |= "more" not in self.workspace.once
        return not panel.has_more

    @property
    def study(self) -> Study:
        return self.focus.study

    @property
    def slp(self) -> SLP:
        return self.focus.study.slp
