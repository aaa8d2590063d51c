"""The arrangement that most stages share: pictures or a table, the selection beside them, and the text below."""

from slpviz.drawing.fitting import Viewport
from slpviz.support.markup import Content, el
from slpviz.views import details, strip
from slpviz.views.panel import Panel, Request

PICTURE_VIEWPORT = Viewport(745, 445)  # the pixels that this arrangement leaves for a single picture


def around_pictures(
    request: Request, panel: Panel, pictures: Content, tools: Content = None, below: Content = None
) -> Content:
    """Return the body for a panel of pictures. `tools` go above the selection's details, and `below` under them."""
    return [
        el("div.stage", el("div.pictures", pictures), details.aside(request, panel, tools, below)),
        strip.text(request),
    ]


def around_table(request: Request, panel: Panel, *content: Content, text_only: bool = False) -> Content:
    """Return the body for a panel whose main content scrolls. `text_only` keeps the rules out of the details."""
    return [
        el("div.stage", el("div.scrolling", content), details.aside(request, panel, text_only=text_only)),
        strip.text(request),
    ]
