"""Turning scenes and SVG into files, with the libraries that do the drawing.

Graphviz draws the scenes. It is the copy in pygraphviz's wheels, so none has to be installed. vl-convert turns
SVG into PNG and PDF. Both are imported only when they are first needed.
"""

import functools
import io
import json
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import networkx as nx

from slpviz.drawing import tikz
from slpviz.drawing.scene import Scene
from slpviz.support import scripts
from slpviz.support.errors import SlpError
from slpviz.support.integers import digits
from slpviz.support.visible import printable, show_symbols

# The formats of a scene, and their names on a button.
FORMATS = {
    "svg": "SVG",
    "png": "PNG",
    "pdf": "PDF",
    "tikz": "TikZ",
    "tex": "LaTeX",
    "dot": "DOT",
    "graphml": "GraphML",
}
FROM_SVG = ("svg", "png", "pdf")  # the formats of a picture that is SVG to begin with

_PNG_SCALE = 2  # pixels for each of the SVG's
_PNG_DPI = "192"  # sharp on a slide
_PNG_MAX_SIZE = "80,80"  # inches; at that resolution, within what Cairo can hold
_GRAPHML_INTEGER_LIMIT = 2**63  # its longest integers have 64 bits and a sign
_STANDARD_ERROR = 2  # the file descriptor

# Graphviz holds the GIL and cannot be told to stop. From so many characters of DOT source, which are some hundreds of
# nodes, it may take seconds and so gets a process of its own. Painting a PNG is slow for fewer nodes than a layout is.
_MIN_SOURCE_FOR_PROCESS = 140_000
_MIN_SOURCE_FOR_PROCESS_AS_PNG = 40_000
_GRAPHVIZ_SCRIPT = """
import sys, json, pygraphviz
graph = pygraphviz.AGraph(string=sys.stdin.buffer.read().decode())
graph.graph_attr.update(json.loads(sys.argv[2]))
sys.stdout.buffer.write(graph.draw(format=sys.argv[1], prog=graph.graph_attr.get("layout") or "dot"))
"""

_graphviz_lock = threading.Lock()  # Graphviz keeps global state


def render_scene(scene: Scene, format: str) -> bytes:
    """Return a scene as a file in one of the `FORMATS`."""
    if format not in FORMATS:
        raise SlpError(f"a picture is written as {', '.join(FORMATS)}, not as {format[:20]!r}")
    if format == "graphml":
        return _graphml(scene.graph)
    source = scene.source()
    if format == "dot":
        return source.encode()
    if format == "tikz":
        return tikz.picture(inline_svg(source)).encode()
    if format == "tex":
        return tikz.document(inline_svg(source)).encode()
    if format == "svg":
        return _svg_document(source).encode()
    return _run_graphviz(source, format)


def convert_svg(svg: str, format: str) -> bytes:
    """Return an SVG picture, such as the map, as a file in one of the formats `FROM_SVG`."""
    if format not in FROM_SVG:
        raise SlpError(f"the map is written as {', '.join(FROM_SVG)}, not as {format[:20]!r}")
    if format == "svg":
        return svg.encode()
    import vl_convert

    if format == "png":
        return vl_convert.svg_to_png(svg, scale=_PNG_SCALE)
    return vl_convert.svg_to_pdf(svg)


@functools.lru_cache(maxsize=256)
def inline_svg(source: str) -> str:
    """Lay out DOT source, and return the `svg` element alone, to put into a page.

    The results are cached, since fitting a picture tries several layouts, and each click tries them again.
    """
    svg = _svg_document(source)
    return svg[svg.index("<svg") :]


def size_of(svg: str) -> tuple[float, float]:
    """Return the width and the height of one of Graphviz's pictures, in points."""
    view_box = re.search(r'viewBox="\S+ \S+ (\S+) (\S+)"', svg)
    assert view_box
    return float(view_box[1]), float(view_box[2])


def _svg_document(source: str) -> str:
    """Return Graphviz's SVG without its comments and titles, which would show the synthetic ids on hover."""
    svg = _run_graphviz(source, "svg").decode()
    return re.sub(r'<title>[^<]*</title>\n|<!--.*?-->\n| xlink:title="[^"]*"', "", svg, flags=re.DOTALL)


def _run_graphviz(source: str, format: str) -> bytes:
    """Lay out DOT source, with the engine that it names or else with dot, and return it as a file."""
    attributes = {"dpi": _PNG_DPI, "size": _PNG_MAX_SIZE} if format == "png" else {}
    if len(source) >= (_MIN_SOURCE_FOR_PROCESS_AS_PNG if format == "png" else _MIN_SOURCE_FOR_PROCESS):
        arguments = [format, json.dumps(attributes)]
        if output := scripts.run_script(
            "laying out the picture", _GRAPHVIZ_SCRIPT, arguments, source.encode()
        ):
            return bytes(output)

    import pygraphviz

    with _graphviz_lock:
        _load_fonts()
        try:
            graph = pygraphviz.AGraph(string=source)
        except pygraphviz.agraph.DotError as error:
            raise SlpError(f"Graphviz cannot read this picture: {error}") from None
        graph.graph_attr.update(attributes)
        try:
            return bytes(graph.draw(format=format, prog=graph.graph_attr.get("layout") or "dot"))
        except (ValueError, OSError) as error:
            raise SlpError(f"Graphviz cannot draw this picture: {error}") from None
        finally:
            graph.close()


@functools.cache
def _load_fonts() -> None:
    """Draw a first graph in silence.

    The bundled Fontconfig complains, once, of harmless lines in a newer system's settings.
    """
    import pygraphviz

    with _muted_standard_error():
        pygraphviz.AGraph(string="digraph { a }").draw(format="svg", prog="dot")


@contextmanager
def _muted_standard_error() -> Iterator[None]:
    """Discard what is written to standard error, also by C libraries, which bypass `sys.stderr`."""
    saved = os.dup(_STANDARD_ERROR)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), _STANDARD_ERROR)
        yield
    finally:
        os.dup2(saved, _STANDARD_ERROR)
        os.close(saved)


def _graphml(graph: nx.DiGraph) -> bytes:
    """Return a graph as GraphML, with the nodes n0, n1 and so on."""
    long_keys = _keys_of_long_integers(graph)
    ids = {node: f"n{number}" for number, node in enumerate(graph)}
    root_id = ids.get(graph.graph.get("root"))
    plain_graph: nx.DiGraph = nx.DiGraph(**_plain_attributes(graph.graph | {"root": root_id}, long_keys))
    for node, attributes in graph.nodes(data=True):
        name = {"rule": node} if isinstance(node, str) else {}
        plain_graph.add_node(ids[node], **_plain_attributes(name | attributes, long_keys))
    for tail, head, attributes in graph.edges(data=True):
        plain_graph.add_edge(ids[tail], ids[head], **_plain_attributes(attributes, long_keys))
    stream = io.BytesIO()
    nx.write_graphml_xml(plain_graph, stream)
    return stream.getvalue()


def _keys_of_long_integers(graph: nx.DiGraph) -> set[str]:
    """Return the attributes that somewhere in a graph have an integer too long for GraphML."""
    all_attributes = [graph.graph, *graph.nodes.values(), *graph.edges.values()]
    return {
        key
        for attributes in all_attributes
        for key, value in attributes.items()
        if isinstance(value, int) and value >= _GRAPHML_INTEGER_LIMIT
    }


def _plain_attributes(attributes: dict[str, Any], long_keys: set[str]) -> dict[str, Any]:
    """Return attributes with only integers and strings as values. Texts are shown as in the pictures.

    An attribute has one type throughout a file, so every value of the `long_keys` becomes a string of digits.
    """
    plain: dict[str, Any] = {}
    for key, value in attributes.items():
        if value is None or key == "index":  # a rule's index means nothing outside slpviz
            continue
        if key in long_keys:
            plain[key] = digits(value)
        elif isinstance(value, int):
            plain[key] = value
        elif key == "symbol":
            plain[key] = show_symbols(value)
        else:
            plain[key] = printable(str(value))
    return plain
