"""A picture of the text, in which the symbols that dup(q,T) counts are struck out."""

import networkx as nx

from slpviz.analysis.selection import Selection
from slpviz.drawing import palette
from slpviz.drawing.scene import EXACT_DIGITS, SYMBOL_FONT, Scene, name_text, plain_cell, table, text
from slpviz.drawing.strip import DupCell, dup_cells
from slpviz.support.integers import brief

DEFAULT_STRETCH_SIZE = 120  # symbols that are shown by default
_SYMBOLS_PER_LINE = 24
_BOX_SIDE = 30  # points
_NAME_FONT = 10  # points
_POSITION_FONT = 9  # points
_TOO_LONG_POSITION = 10**4  # five digits would be wider than a box


def dup_scene(
    selection: Selection, for_export: bool, max_nodes: int | None = None, start: int | None = None
) -> Scene:
    """Draw up to `max_nodes` symbols from position `start`, which by default is where the selection starts."""
    analysis = selection.analysis
    slp = analysis.slp
    size = max_nodes or DEFAULT_STRETCH_SIZE
    if not start:
        start = selection.anchor[0] if selection.anchor else 1
    start = max(1, min(start, slp.length - size + 1))
    end = min(slp.length, start + size - 1)
    cells = dup_cells(analysis, start, end)

    graph: nx.DiGraph = nx.path_graph(range(start, end + 1), nx.DiGraph)
    for cell in cells:
        graph.add_node(
            cell.position, position=cell.position, text=cell.symbol, rule=cell.owner_name, kept=cell.is_kept
        )
    scene = Scene(f"The symbols that counting skips, dup({brief(analysis.q)},T)", for_export, graph)
    scene.node("text", _strip_table(cells, with_positions=end < _TOO_LONG_POSITION), shape="plain", style="")
    scene.legend = [
        ("▢", "read, at the first use of the rule named above it"),
        ("⬚", "skipped, since that rule has been read before"),
    ]
    if end - start + 1 < slp.length:
        stretch = f"{brief(start, EXACT_DIGITS)} to {brief(end, EXACT_DIGITS)}"
        scene.left_out = f"Shows positions {stretch} of {brief(slp.length)}."
    return scene


def _strip_table(cells: list[DupCell], with_positions: bool) -> str:
    """Return a table with three rows for each line of cells: the owners' names, the symbols and the positions.

    A symbol's *owner* is the rule in whose label it lies. It is named once, where the label begins.
    """
    rows = []
    for begin in range(0, len(cells), _SYMBOLS_PER_LINE):
        line = cells[begin : begin + _SYMBOLS_PER_LINE]
        names = [cell.owner_name if cell.opens_label else " " for cell in line]
        positions = [str(cell.position) if with_positions else " " for cell in line]
        rows.append([plain_cell(name_text(name, _NAME_FONT, palette.INK)) for name in names])
        rows.append([_symbol_box(cell) for cell in line])
        rows.append([plain_cell(text(number, _POSITION_FONT, colour=palette.FAINT)) for number in positions])
    return table(*rows, spacing=2)


def _symbol_box(cell: DupCell) -> str:
    fill = cell.fill if cell.is_kept else palette.TERMINAL_FILL
    attributes = f'border="1" color="{palette.INK}" bgcolor="{fill}" width="{_BOX_SIDE}" height="{_BOX_SIDE}"'
    symbol = text(cell.symbol, SYMBOL_FONT, palette.MONO)
    if cell.is_kept:
        return f"<td {attributes}>{symbol}</td>"
    return f'<td {attributes} style="dashed"><s>{symbol}</s></td>'
