"""The Learn page: one step of the lesson, with its explanation and its question.

The package `slpviz.lesson` makes those. This module arranges them, and `answering` adds the question.
"""

import functools
import hashlib
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

from slpviz.grammar import SLP
from slpviz.lesson import Lesson, pictures, terms
from slpviz.lesson.proofs import Proof
from slpviz.lesson.sentences import Sentence
from slpviz.lesson.steps import CHAPTERS, EXERCISES, FIRST, LAST, STEPS, Step, number_of
from slpviz.lesson.story import Figure, Section
from slpviz.support.keeping import kept
from slpviz.support.markup import Content, Html, el
from slpviz.views import answering, controls, explore
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.panel import Panel, Request
from slpviz.views.view import View

_MAX_SEED = 10**9
_LAST_NUMBERED_STEP = 9
_STEP_ON_THE_LONG_TEXT = "0"  # it does not use the open grammar
_STEP_THAT_DERIVES = "1"  # its list of rules must not show their texts, for which it asks
_MAX_RULES_LISTED = 60  # any grammar that can be worked by hand has fewer
_RULES_AT_EACH_END = 4  # of a longer list
_SYMBOLS_OF_A_RULE = 13
_RULES_TO_TRY = "A -> a b; B -> A c; C -> B B; D -> C A; S -> D C"


class _Explained(NamedTuple):
    """What a step shows whatever the student answers."""

    sections: list[tuple[SLP | None, Html]]  # each with the grammar whose rules stand beside it
    figures: list[Any]  # the frames of each
    grammar_key: str  # under which lesson.js remembers what has been solved


def step_of(view: View) -> str:
    """Return the address of the step to show.

    As in released links, a seed with no step means step "1", and a number out of range means the nearest step.
    """
    if view.get("lesson") in STEPS:
        return view.get("lesson")
    if not view.get("seed") and not view.get("lesson"):
        return FIRST
    default = 1 if view.get("seed") else 0
    return str(view.number("lesson", default, minimum=0, maximum=_LAST_NUMBERED_STEP))


def lesson_of(view: View, loaded: LoadedGrammar, q: int) -> Lesson:
    """Return the lesson for this grammar and q, with the questions that the view's seed gives."""
    seed = view.number("seed", default=1, minimum=0, maximum=_MAX_SEED)
    return loaded.memo.get(("lesson", q, seed), lambda: Lesson(loaded.slp(), q, seed))


def panel(request: Request) -> Panel:
    """Return the Learn page."""
    address = step_of(request.view)
    lesson = lesson_of(request.view, request.loaded, request.q)
    step = kept(lesson, ("step", address), lambda: _explain(lesson, address))
    result = Panel(printable=lesson, figures=step.figures)
    result.lesson = {"step": address, "grammar": step.grammar_key}

    parts = list(step.sections)
    if address in EXERCISES:
        exercise, data = answering.exercise(request, lesson, address)
        result.lesson |= data
        parts.append((None if address == FIRST else lesson.exhibit(address).slp, exercise))
    if address == LAST:
        can_open_input = not request.workspace.fixed_grammar
        parts.append((None, _what_counts_are_for(request.view if can_open_input else None)))
        parts.append((None, _invitation(can_open_input)))
    article = el(
        "article.lesson",
        _heading(address),
        _notes(lesson, address),
        _beside_their_rules(lesson, parts, shows_texts=address != _STEP_THAT_DERIVES),
        _way_on(address),
        _definitions(),
        data_key=f"{address} {lesson.seed} {step.grammar_key}",
    )
    share_buttons = controls.share_buttons(request.view, can_download=True)
    result.body = [el("div.stages.chapters", _chapter_tabs(address), share_buttons), article]
    return result


def _explain(lesson: Lesson, address: str) -> _Explained:
    sections = lesson.explanation(address).sections
    return _Explained(
        sections=[(section.rules, _section(section)) for section in sections],
        figures=[list(map(answering.frame_data, each.figure.frames)) for each in sections if each.figure],
        grammar_key=hashlib.sha256(lesson.identity.encode(errors="replace")).hexdigest()[:16],
    )


def _tab(name: str, steps: Sequence[Step], current: str) -> Html:
    """Return a tab that leads to the first of these steps. lesson.js ticks it once all their questions are solved."""
    addresses = [step.address for step in steps]
    questions = " ".join(address for address in addresses if address in EXERCISES)
    return controls.tab(
        name, {"lesson": addresses[0]}, current in addresses, data_questions=questions or None
    )


@functools.cache
def _chapter_tabs(current: str) -> Html:
    tabs = [
        _tab(f"{number}. {name}", steps, current) for number, (name, steps) in enumerate(CHAPTERS.items(), 1)
    ]
    return el("div.tabs", tabs, role="group", aria_label="Chapter")


@functools.cache
def _heading(address: str) -> Html:
    """Return the step's title, and tabs for the steps of its chapter if there are several."""
    step = STEPS[address]
    chapter = next(steps for steps in CHAPTERS.values() if step in steps)
    tabs = [_tab(f"{number_of(each.address)} {each.tab}", [each], address) for each in chapter]
    return el(
        "header",
        el("h1", el("span.faint", number_of(address)), " ", step.title, tabindex=-1),
        el("div.tabs", tabs, role="group", aria_label="Step") if len(tabs) > 1 else None,
    )


def _notes(lesson: Lesson, address: str) -> Html:
    """Say where the lesson could not use the open grammar or q as they are."""
    notes = [*lesson.notes, lesson.explanation(address).note]
    is_shown = any(notes) and address != _STEP_ON_THE_LONG_TEXT
    return el("div", controls.message(" ".join(notes), "aside") if is_shown else None)


def _beside_their_rules(
    lesson: Lesson, parts: Sequence[tuple[SLP | None, Html]], shows_texts: bool
) -> Content:
    """Group the parts of the page by their grammar, and put its rules beside each group."""
    groups = []
    for slp, group in itertools.groupby(parts, key=lambda part: part[0]):
        rules = None
        if slp is not None:
            rules = kept(lesson, ("rules", slp, shows_texts), functools.partial(_rules, slp, shows_texts))
        groups.append(el("div.with-rules", rules, el("div.sections", (html for _, html in group))))
    return groups


def _rules(slp: SLP, shows_texts: bool) -> Html:
    listed = [rule for rule in range(slp.rule_count) if not slp.is_inline_terminal(rule)]
    is_shortened = len(listed) > _MAX_RULES_LISTED
    if is_shortened:
        listed = listed[:_RULES_AT_EACH_END] + listed[-_RULES_AT_EACH_END:]
    lines = []
    for rule, text in zip(listed, slp.beginnings(listed, _SYMBOLS_OF_A_RULE), strict=True):
        has_text = shows_texts and not slp.is_terminal(rule)
        lines.append(
            el("li", pictures.rule_definition(slp, rule), el("code.faint", text) if has_text else None)
        )
    if is_shortened:
        lines.insert(_RULES_AT_EACH_END, el("li", "⋮"))
    title = ["The rules", el("span", ", and their texts") if shows_texts else None]
    return el("aside.rules-in-sight", el("h3", title), el("ul", lines), tabindex=0)


def _section(section: Section) -> Html:
    words = el(
        "div.words",
        el("h2", section.heading) if section.heading else None,
        (el("p", paragraph.html()) for paragraph in section.paragraphs),
    )
    figure = _figure(section.figure) if section.figure else None
    proofs = el("div.proofs", map(_proof, section.proofs)) if section.proofs else None
    return el("section.section", words, figure, proofs)


def _figure(figure: Figure) -> Html:
    """Return the controls of a figure, and the places into which figure.js puts a frame."""
    stepping = None
    if len(figure.frames) > 1:
        last = len(figure.frames) - 1
        slider = el("input", type="range", min=0, max=last, data_frames=True, aria_label=figure.control)
        stepping = el(
            "div.row.stepping",
            el("span.faint", figure.control),
            el("button", "‹", data_by=-1, aria_label="Previous picture"),
            slider,
            el("button.forward", "Next ›", data_by=1, aria_label="Next picture"),
        )
    caption = el("figcaption", aria_live="polite")
    return el(
        "figure.example", stepping, el("div.frame"), caption, data_own="figure", data_opening=figure.opening
    )


def _proof(proof: Proof) -> Html:
    tab = explore.STAGES[proof.stage].name
    return el(
        "details.proof",
        el(
            "summary",
            el("b", "Why? "),
            f"{proof.claim}. ",
            el("span.faint", f"(In the paper: {proof.source}.)"),
        ),
        el("p", Sentence(proof.argument).html()),
        el(
            "p",
            controls.button(
                f"Leave the lesson, and explore this under “{tab}”",
                {"page": None, "stage": proof.stage, "select": None},
            ),
        ),
    )


def _what_counts_are_for(view: View | None) -> Html:
    """Point to the example collection. `view` is None in the offline page and a notebook, which cannot open it."""
    how: Content = "To see that at work, open “Twelve short texts” on the first screen of the slpviz app."
    if view is not None:
        example = controls.go_to(view, {"example": "short-texts", "stage": "collection"})
        how = controls.button("Leave the lesson, and see twelve texts sorted by their counts", example)
    words = el(
        "div.words",
        el("h2", "What the counts are for"),
        el(
            "p",
            "Texts that are alike have many q-grams in common. So the counts alone can sort texts into families, "
            "with no knowledge of their language. And the q-grams that one family has far more often than the rest "
            "show what sets it apart.",
        ),
        el("p", how),
    )
    return el("section.section", words)


def _invitation(can_open_input: bool) -> Html:
    """Invite the student to take the lesson again on another grammar. The offline page and a notebook have only one."""
    if can_open_input:
        field = controls.field(
            "Rules or text", "paste", _RULES_TO_TRY, data_explicit="1", autocapitalize="off"
        )
        how: Content = [
            el(
                "p",
                "Change these rules, or type any short text and let slpviz find rules for it. Put a semicolon "
                "between rules, and end with the one that derives the whole text. The lesson then begins again, "
                "with your text in its pictures and questions.",
            ),
            el("div.row.answering", field, el("button.forward", "Start", data_submit="paste")),
        ]
    else:
        how = el(
            "p", "To take this lesson on your own rules or text, open them in the slpviz app and press Learn."
        )
    words = el(
        "div.words",
        el("h2", "Your own grammar"),
        el("p", "Can you find a grammar that saves more than half of its text? And one that saves nothing?"),
        how,
    )
    return el("section.section.exercise", words)


@functools.cache
def _way_on(address: str) -> Html:
    addresses = list(STEPS)
    number = addresses.index(address)
    back = None
    if address != FIRST:
        back = controls.button("‹ Previous step", {"lesson": addresses[number - 1]}, data_move="back")
    if address == LAST:
        label = "Explore each stage of the algorithm ›"
        change: controls.Change = {"page": "explore", "stage": "tree"}
    else:
        following = STEPS[addresses[number + 1]]
        label = f"Next step: {following.title} ›"
        change = {"lesson": following.address}
    return el("nav.row", back, el("span.spacer"), controls.button(label, change, "onward", data_move="next"))


@functools.cache
def _definitions() -> Html:
    """Return a card for each term, which the browser opens when a word that names it is clicked."""

    def card(term: str, definition: str) -> Html:
        element_id = terms.element_id(term)
        close = el("button", "Close", popovertarget=element_id, popovertargetaction="hide")
        return el(
            "div.definition-card", el("b", term), el("p", definition), close, id=element_id, popover=True
        )

    return el("div", itertools.starmap(card, terms.TERMS.items()))
