"""The input and the output of every tab: it takes a `Request`, and returns a `Panel`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from slpviz.analysis import Analysis
from slpviz.analysis.selection import Selection
from slpviz.diagnostics.checking import Examination
from slpviz.drawing import fonts, render
from slpviz.drawing.charts import Spec
from slpviz.drawing.scene import Items, Scene
from slpviz.grammar import SLP
from slpviz.lesson import Lesson
from slpviz.support.errors import SlpError
from slpviz.support.lazy import cached_on_argument
from slpviz.support.markup import Content, Html, el, joined
from slpviz.views import blocks
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.view import View
from slpviz.views.workspace import Workspace

# Makes a scene. Its argument, `for_export`, is True for a download and False for the screen.
SceneMaker = Callable[[bool], Scene]

_BARE_FORMATS = ("svg", "png", "pdf", "tikz", "tex")  # these are also offered without title and legend


class Download(NamedTuple):
    """One button in the Download dialog."""

    label: str
    file_name: str
    make: Callable[[], bytes]  # called only when the button is pressed


@dataclass
class Panel:
    """The HTML, pictures and downloads for one view.

    Where a script draws something, the body has an empty element, and one of the next seven fields has the data.
    """

    body: Content = None
    graphs: dict[str, dict[str, Any]] = field(default_factory=dict)  # for graph.js, by name
    script: dict[str, Any] | None = None  # the steps of an algorithm, for stepper.js
    map: dict[str, Any] | None = None  # for map.js
    reader: dict[str, Any] | None = None  # the text pane, for reader.js
    heat_map: dict[str, Any] | None = None  # for heat_map.js
    lesson: dict[str, Any] | None = None  # for lesson.js
    figures: list[Any] | None = None  # the frames of each of the lesson's worked examples, for figure.js
    is_presenting: bool = False
    has_more: bool = False  # something slow was left out, which the viewer asks for once this is painted
    charts: Sequence[Callable[[], Spec]] = ()  # made after the body has been sent
    downloads: dict[str, list[Download]] = field(default_factory=dict)  # by their heading in the dialog
    scenes: list[Scene] = field(default_factory=list)  # those from which `graphs` were drawn
    printable: Examination | Lesson | None = None  # what a shell may offer as a page of its own

    def data(self, with_charts: bool = False) -> dict[str, Any]:
        """Return the argument for `show` in viewer.js.

        Streamlit draws the charts itself. The other shells pass `with_charts`, and charts.js draws them.
        """
        charts = [_chart_or_reason(make_spec) for make_spec in self.charts] if with_charts else []
        return {
            "html": joined(self.body, el("div.charts", data_own="charts") if charts else None),
            "charts": charts,
            "lesson": self.lesson,
            "figures": self.figures,
            "graphs": self.graphs,
            "script": self.script,
            "map": self.map,
            "reader": self.reader,
            "heatMap": self.heat_map,
            "hasMore": self.has_more,
            "isPresenting": self.is_presenting,
        }

    def font_notices(self) -> list[str]:
        """Return warnings about characters in the pictures that a download may fail to show."""
        sources = "".join(scene.source() for scene in self.scenes)
        if self.map:
            sources += self.map["svg"]
        if self.heat_map:
            sources += "".join(self.heat_map["names"])
        formats = ("png", "tikz") if self.scenes else ("png",)  # the maps have no TikZ form
        notices = [fonts.notice(sources, format) for format in formats]
        return [notice for notice in notices if notice]

    def add_graph(self, name: str, make_scene: SceneMaker, scene: Scene | None = None) -> Html:
        """Add a graph and its downloads to the panel, and return the element to put into the body.

        Args:
            name: Identifies the graph within the panel, and names the downloaded files.
            make_scene: Makes the scene, for the screen or for a download.
            scene: The scene for the screen, if the caller has made it already.
        """
        scene = scene or make_scene(False)
        self.graphs[name] = {
            "svg": render.inline_svg(scene.source()),
            "items": _tips_and_changes(scene.items),
            "marks": scene.marks(),
            "title": scene.title,
        }
        self.scenes.append(scene)
        self.add_picture_downloads(name, scene.title, make_scene)
        return el("figure.picture", el("div.graph", data_graph=name), blocks.legend(scene))

    def add_picture_downloads(self, name: str, title: str, make_scene: SceneMaker) -> None:
        """Offer a scene in every format, with and without its title and legend."""

        def download(format: str, has_caption: bool) -> Download:
            def make() -> bytes:
                return render.render_scene(replace(make_scene(True), has_caption=has_caption), format)

            stem = name if has_caption else f"{name}-bare"
            return Download(render.FORMATS[format], f"{stem}.{format}", make)

        self.downloads[title] = [download(format, has_caption=True) for format in render.FORMATS]
        self.downloads[f"{title}, without title and legend"] = [
            download(format, has_caption=False) for format in _BARE_FORMATS
        ]


@cached_on_argument
def _tips_and_changes(items: Items) -> dict[str, Any]:
    return {id: [item.tip, item.change] for id, item in items.items()}


def _chart_or_reason(make_spec: Callable[[], Spec]) -> Spec | str:
    try:
        return make_spec()
    except SlpError as error:
        return str(error)


@dataclass
class Request:
    """A view, with the grammar, the q and the selection that it names."""

    view: View
    workspace: Workspace
    loaded: LoadedGrammar
    q: int
    selection: Selection

    def run_now_or_defer(self, panel: Panel) -> bool:
        """Return True if slow work may run now. Otherwise defer it: the caller then shows a placeholder.

        The first answer is no, and marks the panel as incomplete. The viewer paints that panel and asks for the
        same view again with the action `more`. Then the answer is yes. It is also yes for a download, since asking
        again would close the dialog.
        """
        actions = self.workspace.actions
        if "more" not in actions and "download" not in actions:
            panel.has_more = True
        return not panel.has_more

    @property
    def analysis(self) -> Analysis:
        return self.selection.analysis

    @property
    def slp(self) -> SLP:
        return self.selection.analysis.slp
