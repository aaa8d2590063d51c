"""The notebook widget. Clicks come from the browser as messages, and panels go back to it as a trait.

The trait `view` is the whole state, as the URL is in the app. `q` and `selection` mirror two of its parameters:
setting either one changes `view`, and each change of `view` renders the panels and updates both.
"""

from typing import Any

import anywidget
import traitlets

from slpviz.analysis.selection import parse_selector
from slpviz.grammar import SLP
from slpviz.support.errors import SlpError
from slpviz.views import assets, content, controls, explore, header
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.view import View
from slpviz.views.workspace import Workspace


class Explorer(anywidget.AnyWidget):
    """The widget that `explore` returns. Each attribute can be read, set, and watched with `observe`.

    Attributes:
        selection: What the pictures highlight, written as for `draw`, such as "rule:X4"; or None. Setting one
            that is not valid for this grammar raises `SlpError`.
        q: The length of the q-grams. Setting it below 1 raises `SlpError`.
        view: The parameters that the app would have in its URL, as a dict of strings.

    Example:
        >>> import slpviz
        >>> explorer = slpviz.explore(slpviz.sample("paper"))
        >>> explorer.observe(lambda change: print("q is", change.new), "q")
        >>> explorer.view = explorer.view | {"q": "4"}
        q is 4
    """

    # anywidget runs `_esm` in the browser, and that script reads `_styles` and `_shown` by name.
    _esm = assets.script("in_notebook")
    _styles = traitlets.Unicode(assets.styles("serverless", "in_notebook")).tag(sync=True)
    _shown = traitlets.Dict().tag(sync=True)

    view = traitlets.Dict(value_trait=traitlets.Unicode())
    selection = traitlets.Unicode(None, allow_none=True)
    q = traitlets.Int()

    def __init__(self, slp: SLP, q: int) -> None:
        super().__init__()
        self._workspace = Workspace(fixed_grammar=LoadedGrammar("grammar", lambda: slp, notices=[]))
        self._render_count = 0
        self.on_msg(self._on_click)
        self.view = explore.initial_parameters(slp, q)

    def __repr__(self) -> str:
        return f"Explorer(q={self.q}, selection={self.selection!r})"

    def _on_click(self, widget: object, change: dict[str, Any], buffers: object) -> None:
        """Handle a message from the browser. `change` holds the parameters that the clicked element carries."""
        view = content.apply_change(change, self._workspace)
        if view == self.view:  # no observer will fire, but the click may ask for something outside the view
            self._render()
        self.view = view

    @traitlets.observe("view")
    def _render(self, change: object = None) -> None:
        """Send the view's panels to the browser, and bring `q` and `selection` into line with it."""
        workspace = self._workspace
        view = View(self.view)
        workspace.last_view = view
        panels = [
            content.header(view, workspace).data(),
            content.body(view, workspace).data(with_charts=True),
        ]
        workspace.actions = {}  # what the last click asked for once has now been done
        # A trait is only sent when it changes. The count makes sure of that, even if the panels are the same.
        self._render_count += 1
        self._shown = {"panels": panels, "step": view.get("step") or None, "click": self._render_count}
        self.q = content.q_of(view)[0]
        self.selection = view.get("select") or None

    def _selector_in_view(self) -> str | None:
        return self.view.get("select") or None

    @traitlets.validate("selection")
    def _check_selection(self, proposal: Any) -> str | None:
        """Refuse a bad selector from Python. One from the page passes, since the page says what is wrong with it."""
        if proposal.value != self._selector_in_view():
            analysis = self._workspace.loaded(View({})).analysis(self.q)  # any view gives the one grammar
            parse_selector(analysis, proposal.value)
        return proposal.value

    @traitlets.validate("q")
    def _check_q(self, proposal: Any) -> int:
        if proposal.value < 1:
            raise SlpError("q must be at least 1")
        return proposal.value

    @traitlets.observe("selection")
    def _on_selection_set(self, change: Any) -> None:
        if change.new != self._selector_in_view():
            self.view = View(self.view).changed(controls.select_change(change.new))

    @traitlets.observe("q")
    def _on_q_set(self, change: Any) -> None:
        view = View(self.view)
        if change.new != content.q_of(view)[0]:
            self.view = view.changed(header.with_q(view, change.new))
