"""The words beside the Neighbors tab: the graph's size, degrees, components and hubs."""

from slpviz.analysis.selection import edge_selector
from slpviz.grammar import SLP
from slpviz.stages.shape import Shape, shape_of
from slpviz.support import jit
from slpviz.support.integers import counted
from slpviz.support.keeping import kept
from slpviz.support.markup import Content, Html, el
from slpviz.views import controls
from slpviz.views.panel import Panel, Request

# From this many times `jit.COMPILE_FROM` rules on, the picture is painted before the graph is measured.
_SLOW_SIZE_FACTOR = 10


def describe_graph(request: Request, panel: Panel) -> Content:
    """Describe the whole neighbor graph, of which the picture may show only a part."""
    analysis, slp = request.analysis, request.slp
    memo = request.loaded.memo_at(request.q)
    vertices = analysis.stats.vertices or 0
    edges = analysis.stats.edges or 0
    heading = el("h3", f"{counted(vertices, 'box', 'boxes')} (vertices), {counted(edges, 'arrow')} (edges)")
    is_slow = "shape" not in memo and slp.rule_count >= _SLOW_SIZE_FACTOR * jit.COMPILE_FROM
    if is_slow and not request.run_now_or_defer(panel):
        return el("div.shape", heading, el("p.faint", "Measuring…"))
    shape = memo.get("shape", lambda: shape_of(analysis.spanning))

    def describe() -> Html:
        parts = [_degrees(shape), _components(shape, vertices), _hubs(slp, shape)]
        return el("div.shape", heading, parts, _edges_outside_tree(slp, shape))

    return kept(analysis, "shape", describe)


def _degrees(shape: Shape) -> Html:
    highest = f"A box has up to {counted(shape.max_in_degree, 'arrow')} in and {shape.max_out_degree:,} out."
    return el("p", f"{highest} Boxes with one of each: {shape.passed_through:,}.")


def _components(shape: Shape, vertices: int) -> Html:
    sentence = (
        f"{counted(shape.components, 'group')} in which each box leads to every other "
        "(strongly connected components)"
    )
    if 1 < shape.components < vertices:  # otherwise the size of the largest is obvious
        sentence += f"; the largest has {shape.largest_component:,} boxes"
    return el("p", f"{sentence}.")


def _hubs(slp: SLP, shape: Shape) -> Content:
    hubs = [
        el("div", controls.rule_button(slp, rule), f" {edges_in:,} in, {edges_out:,} out")
        for rule, edges_in, edges_out in shape.hubs
    ]
    return [el("p", "Most paths meet at"), hubs] if hubs else None


def _edges_outside_tree(slp: SLP, shape: Shape) -> Html:
    """Say how many edges the spanning tree leaves out, with buttons that select a few of them."""
    buttons = []
    for tail, head in shape.some_spare_edges:
        select = controls.select_change(edge_selector(slp, tail, head))
        buttons.append(controls.button(f"{slp.name(tail)} → {slp.name(head)}", select, "edge"))
    if shape.spare_edges > len(buttons):
        ending = ", such as "
    elif buttons:
        ending = ": "
    else:
        ending = "."
    spare = counted(shape.spare_edges, "arrow")
    return el(
        "p",
        f"The trie needs only one way into each box (a spanning tree), so it leaves out {spare}{ending}",
        buttons,
    )
