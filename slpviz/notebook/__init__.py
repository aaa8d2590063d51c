"""The explorer in a notebook's cell."""

from importlib.util import find_spec
from typing import TYPE_CHECKING

from slpviz.grammar import SLP
from slpviz.grammar.slp import checked_slp
from slpviz.stages.boundaries import checked_q
from slpviz.support.errors import SlpError

if TYPE_CHECKING:
    from slpviz.notebook.widget import Explorer


def explore(slp: SLP, q: int = 3) -> "Explorer":
    """The app's views as a widget. Its `selection`, `q` and `view` can be read, set and observed from Python.

    Needs the extra `slpviz[notebook]`.
    """
    slp, q = checked_slp(slp, "explore"), checked_q(q)
    if find_spec("anywidget") is None:
        raise SlpError(
            "explore needs anywidget: pip install 'slpviz[notebook]', and reload the notebook's page"
        )
    from slpviz.notebook.widget import Explorer

    return Explorer(slp, q)
