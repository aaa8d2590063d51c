"""The Steps tab, which plays the paper's Algorithm 1 and then the count.

All the steps are sent at once, and `static/stepper.js` plays them without asking the server.
"""

from slpviz.drawing import steps
from slpviz.drawing.scene import Items
from slpviz.drawing.slides import Slides
from slpviz.support.markup import Html, el
from slpviz.views import controls, trie
from slpviz.views.panel import Download, Panel, Request

_PHASES = {"build": "Build the trie (Algorithm 1)", "count": "Count"}
# By the command that stepper.js knows.
_BUTTONS = {"first": "First", "back": "Back", "play": "Play", "next": "Next", "last": "Last"}


def panel(request: Request) -> Panel:
    """Return the Steps tab: the neighbor graph and the trie, beside the pseudocode."""
    view, analysis = request.view, request.analysis
    phase = view.choice("phase", list(_PHASES))
    is_counting = phase == "count"
    is_merged = trie.is_merged(view)
    script = steps.script(analysis, is_counting, is_merged)
    current = view.number("step", default=0, minimum=0, maximum=len(script.steps) - 1)

    # Nothing can be selected in these pictures.
    for scene in (script.neighbors, script.trie):
        scene.items = Items({id: item._replace(change=None) for id, item in scene.items.items()})
    script.neighbors.legend = script.neighbors.legend[1:]  # leave out the entry that explains the boxes
    if not is_counting:
        script.neighbors.legend.append(("faint", "not reached yet, or not needed"))

    def export_script() -> steps.Script:
        """Return the script with its scenes stopped at the current step, for a download."""
        return steps.script(analysis, is_counting, is_merged, current)

    result = Panel(script={"steps": [step._asdict() for step in script.steps], "step": current})
    pictures = [
        result.add_graph("neighbors", lambda for_export: export_script().neighbors, script.neighbors),
        result.add_graph("trie", lambda for_export: export_script().trie, script.trie),
    ]
    slides = Slides(analysis, is_merged)
    result.downloads["All steps, a page for each"] = [Download("PDF", "steps.pdf", slides.pdf)]
    tools = el(
        "div.row",
        controls.tabs("What to step", "phase", _PHASES, phase, also={"step": None}),
        el("span.spacer"),
        trie.form_tabs(view),
    )
    result.body = [tools, el("div.stage.steps", el("div.pictures", pictures), _player(script))]
    return result


def _player(script: steps.Script) -> Html:
    """Return the buttons, the slider and the pseudocode. The empty elements are filled in by stepper.js."""
    buttons = (el("button", name, data_step=command) for command, name in _BUTTONS.items())
    slider = el("input", type="range", min=0, max=len(script.steps) - 1, data_step="to", aria_label="Step")
    return el(
        "aside",
        el("div.row", buttons),
        el("div.row", slider, el("span.progress.faint")),
        el("p.sentence", aria_live="polite"),
        el("div.code.mono", (el("div", line) for line in script.code)),
        el("p.state.mono"),
    )
