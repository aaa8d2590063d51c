"""The Re-Pair tab, which replays the compressor's replacements one by one.

Re-Pair numbers its rules in the order in which it makes them, so round k makes rule k. `sequences[k]` is the text
after k rounds. In it, as in any body of a written grammar, a rule is its number and a terminal is `~value`.
"""

from slpviz.compressors.repair import undo_rounds
from slpviz.grammar import SLP
from slpviz.support.errors import SlpError
from slpviz.support.integers import counted
from slpviz.support.markup import Content, Html, el
from slpviz.views import blocks, controls
from slpviz.views.panel import Panel, Request

_MAX_SYMBOLS = 1_500  # the whole sequence is shown, and is kept for every round


def panel(request: Request) -> Panel:
    """Return the Re-Pair tab. The parameter `step` says how many replacements have been made."""
    slp = request.slp
    if slp.length > _MAX_SYMBOLS:
        raise SlpError(
            f"this text is too long to replay step by step. Paste one of up to {_MAX_SYMBOLS:,} symbols to watch "
            "Re-Pair work, or open Rules to see what it made of this one"
        )
    sequences = request.loaded.memo.get("rounds", lambda: list(undo_rounds(slp.written))[::-1])
    total = len(sequences) - 1
    done = request.view.number("step", default=0, minimum=0, maximum=total)
    if done < total:
        current = _show_round(slp, done, sequences[done + 1])
    else:
        current = [
            el("p.sentence", "No pair occurs twice. What is left is the start rule, S."),
            el("div.round", (_show_symbol(slp, symbol) for symbol in sequences[total])),
        ]
    rules = (el("span.term", _show_symbol(slp, rule), " → ", _show_pair(slp, rule)) for rule in range(done))
    return Panel([_navigation(done, total), current, el("h3", "Pairs named so far"), el("div.round", rules)])


def _navigation(done: int, total: int) -> Html:
    targets = {"First": 0, "Back": done - 1, "Next": done + 1, "Last": total}
    buttons = [
        controls.button(name, {"step": str(target)} if 0 <= target <= total and target != done else None)
        for name, target in targets.items()
    ]
    return el("div.row", buttons, el("span.faint", f"{done} of {counted(total, 'replacement')} made"))


def _show_round(slp: SLP, rule: int, sequence: list[int]) -> Content:
    """Show the round that makes this rule and leads to this sequence: a sentence, and the text before and after."""

    def line(replacement: Content) -> Html:
        mark = el("mark", replacement)
        return el("div.round", (mark if symbol == rule else _show_symbol(slp, symbol) for symbol in sequence))

    pair = _show_pair(slp, rule)
    name = _show_symbol(slp, rule)
    times = counted(sequence.count(rule), "time")
    sentence = [el("span.round", pair), f" occurs {times}, and no pair more often. Call it ", name, "."]
    return [el("p.sentence", sentence), line(pair), el("p.faint", "becomes"), line(name)]


def _show_symbol(slp: SLP, symbol: int) -> Html:
    if symbol >= 0:
        return blocks.chip(slp, int(slp.rule_of[symbol]))
    return el("code", slp.alphabet.show_symbol(~symbol))


def _show_pair(slp: SLP, rule: int) -> list[Html]:
    return [_show_symbol(slp, symbol) for symbol in slp.written.body(rule).tolist()]
