"""The Race tab, which times the counting methods on the grammar in view."""

from slpviz.counting.race import Lap, race
from slpviz.support.markup import Html, el
from slpviz.views import blocks, controls
from slpviz.views.panel import Panel, Request

_DESCRIPTIONS = {
    "auto": "picks a method to suit the input",
    "hash": "reads the trie, and matches by hashing",
    "trie": "reads the trie, as the paper's theorem does",
    "stsa": "reads the trie, and matches by sorting",
    "ssa": "reads the boundary strings, and sorts",
    "nsa": "reads the whole text, and sorts",
    "graph": "walks the trie one symbol at a time",
}


def panel(request: Request) -> Panel:
    """Return the Race tab. A race runs only when its button is pressed, and its times are kept until the next."""
    memo = request.loaded.memo
    key = ("race", request.q)
    if "race" in request.workspace.actions:
        memo.forget(key)
    elif key not in memo:
        return Panel(el("div.row", controls.button("Start the race", {"race": "1"})))
    laps = memo.get(key, lambda: list(race(request.slp, request.q)))
    again = el("div.row", controls.button("Race again", {"race": "1"}))
    not_run = [el("p", el("b", lap.method), f" — {lap.outcome}") for lap in laps if lap.seconds is None]
    note = el(
        "p.faint", "Each time is the better of two runs. On a short text, it is mostly the time to start up."
    )
    return Panel([again, _time_bars(laps), not_run, note])


def _time_bars(laps: list[Lap]) -> Html:
    """Return a bar for each method that ran, the fastest first."""
    times = sorted((lap.seconds, lap.method, lap.outcome) for lap in laps if lap.seconds is not None)
    bars = []
    for seconds, method, outcome in times:
        name = [el("b", method), f": {_DESCRIPTIONS[method]}"]
        bars.append(blocks.Bar(name, seconds, f"{1000 * seconds:,.2f} ms, {outcome}"))
    return blocks.bars(bars)
