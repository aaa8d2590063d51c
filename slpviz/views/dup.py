"""The dup tab, which shows dup(q,T) three times: struck out in the text, as bars, and by its formula."""

from slpviz.analysis import Analysis
from slpviz.drawing import charts, palette
from slpviz.drawing.dup import DEFAULT_STRETCH_SIZE, dup_scene
from slpviz.stages.curve import size_curve
from slpviz.support.integers import brief, subtraction
from slpviz.support.keeping import kept
from slpviz.support.markup import Content, el
from slpviz.views import blocks, controls, strip
from slpviz.views.panel import Panel, Request

_RULES_IN_FORMULA = 3
_RULES_IN_BARS = 5


def panel(request: Request) -> Panel:
    """Return the dup tab."""
    analysis, slp = request.analysis, request.slp
    start, end = strip.stretch(request, DEFAULT_STRETCH_SIZE)
    text = strip.kept_and_cut(request, start, end)
    columns = kept(analysis, "dup in figures", lambda: _columns(analysis))

    def chart() -> charts.Spec:
        return request.loaded.memo.get("sizes", lambda: charts.sizes_against_q(slp.length, size_curve(slp)))

    result = Panel([text, columns], charts=[chart])
    result.add_picture_downloads(
        "dup",
        "The text, with the skipped symbols struck out",
        lambda for_export: dup_scene(request.selection, for_export, start=start),
    )
    return result


def _columns(analysis: Analysis) -> Content:
    stats = analysis.stats
    sizes = blocks.size_bars(analysis.slp.length, stats.sum_t or 0, stats.trie_size or 0)
    return el(
        "div.columns",
        el("div", el("h3", "Symbols to read, three ways"), sizes),
        el("div.formula", el("h3", "How many are skipped"), _formula(analysis)),
        el("div", el("h3", "Rules that skip the most"), _share_bars(analysis)),
    )


def _formula(analysis: Analysis) -> Content:
    """Return the formula for dup with its largest terms filled in, and the trie's size that follows from it."""
    slp = analysis.slp
    dup = analysis.stats.dup or 0
    trie_size = analysis.stats.trie_size or 0
    rules = analysis.top_dup_rules[:_RULES_IN_FORMULA].tolist()
    terms = [
        f"({brief(slp.vocc[rule])} − 1) × {brief(analysis.relation.label_lengths[rule])}" for rule in rules
    ]
    if rest := dup - sum(map(analysis.dup_share, rules)):
        terms.append(f"{brief(rest)} from others")
    return [
        el("p.faint", "Each rule's label is read once, and skipped at every other use."),
        el("p", "dup = Σ (uses − 1) × label length"),
        el("p", f"= {' + '.join(terms)} = " if terms else "= ", el("b", brief(dup))),
        el("p", f"trie size = length − dup = {subtraction(slp.length, dup)}", el("b", brief(trie_size))),
    ]


def _share_bars(analysis: Analysis) -> Content:
    """Return a bar for each of the rules that add most to dup."""
    slp = analysis.slp
    bars = []
    for rule in analysis.top_dup_rules[:_RULES_IN_BARS].tolist():
        share = analysis.dup_share(rule)
        bars.append(blocks.Bar(controls.rule_button(slp, rule), share, brief(share), palette.fill(slp, rule)))
    return (
        blocks.bars(bars)
        if bars
        else el("p", "Nothing is skipped: no rule of q symbols or more is used twice.")
    )
