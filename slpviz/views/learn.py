"""The Learn page: one step of the lesson, with its explanation, its exhibit and its question.

The package `slpviz.lesson` makes those three. This module arranges them, and judges the visitor's answer, which
comes as the one-off action `answer` and so never stands in a link.
"""

from typing import NamedTuple

from slpviz.lesson import EXERCISES, PROBLEM, STEPS, THEOREM, Lesson
from slpviz.lesson.exhibits import Exhibit, Frame
from slpviz.support.errors import SlpError
from slpviz.support.markup import Content, Html, el
from slpviz.views import controls
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.panel import Panel, Request
from slpviz.views.view import View

# Two special answers, which nobody can type.
REVEAL = "\0"  # sent by the button "Show me"
UNFORESEEN = "\1"  # the offline page's stand-in for any answer that it has no panel for

_MAX_SEED = 10**9


class _Judgement(NamedTuple):
    is_right: bool = False
    frame: Frame | None = None  # a picture of the answer, if it can be drawn
    feedback: Content = None


def step_of(view: View) -> int:
    """Return the step to show. A link with a seed and no step means the first question, as released links do."""
    default = EXERCISES[0] if view.get("seed") else PROBLEM
    return view.number("lesson", default, minimum=PROBLEM, maximum=THEOREM)


def lesson_of(view: View, loaded: LoadedGrammar, q: int) -> Lesson:
    """Return the lesson for this grammar and q, with the questions that the view's seed gives."""
    seed = view.number("seed", default=1, minimum=0, maximum=_MAX_SEED)
    return loaded.memo.get(("lesson", q, seed), lambda: Lesson(loaded.slp(), q, seed))


def panel(request: Request) -> Panel:
    """Return the Learn page."""
    view = request.view
    step = step_of(view)
    lesson = lesson_of(view, request.loaded, request.q)
    exhibit = lesson.exhibit(step)
    answer = _submitted_answer(request, step)
    judgement = _judge(exhibit, answer)

    result = Panel(printable=lesson)
    graph = _add_graph(result, exhibit, answer, judgement)
    result.lesson = {
        "key": f"{step} {lesson.seed} {exhibit.question.prompt} {lesson.analysis.q} {exhibit.slp!r}",
        "text": f"{lesson.analysis.q} {lesson.analysis.slp!r}",
        "step": step,
        "frames": [frame._asdict() for frame in exhibit.frames],
        "opening": exhibit.first_frame,
        "verdict": judgement.frame._asdict() if judgement.frame else None,
        "answer": answer if judgement.frame and answer != REVEAL else "",
        "isRight": judgement.is_right,
    }
    playing = el("div.playing", el("div.exhibit", data_own="lesson"), graph, _caption_and_slider(exhibit))
    result.body = [
        el("div.stages.steps-of-lesson", _step_tabs(step), controls.share_buttons(view, can_download=True)),
        el("div.lesson", _explanation(lesson, step), playing, _question(lesson, step, judgement.feedback)),
    ]
    return result


def _submitted_answer(request: Request, step: int) -> str:
    """Return the answer that came with this click, or "" if none did."""
    typed = request.workspace.actions.get("answer", "")
    if step == PROBLEM:  # the opening step asks nothing
        return ""
    return typed.strip() or "␣" * typed.count(" ")  # a q-gram may consist of spaces alone


def _judge(exhibit: Exhibit, answer: str) -> _Judgement:
    """Check an answer, and make the picture and the message that respond to it."""
    question = exhibit.question
    if not answer:
        return _Judgement()
    if answer == UNFORESEEN:
        return _Judgement(feedback=_not_yet(question.hint))
    if answer == REVEAL:
        opening = el("b", "The answer is ", el("code", question.answer), ". ")
        return _Judgement(
            is_right=False,
            frame=exhibit.draw_answer(guess=None),
            feedback=controls.message([opening, question.reasoning], "right"),
        )
    is_right, explanation = question.check(answer)
    if is_right:
        opening = el("b", "Right. ")
        return _Judgement(
            is_right=True,
            frame=exhibit.draw_answer(guess=None),
            feedback=controls.message([opening, question.reasoning], "right"),
        )
    try:
        frame = exhibit.draw_answer(question.parse(answer))
    except SlpError:  # it is not even the right kind of answer
        frame = None
    return _Judgement(is_right=False, frame=frame, feedback=_not_yet(explanation))


def _not_yet(explanation: str) -> Html:
    return controls.message([el("b", "Not yet. "), explanation], "warning")


def _add_graph(panel: Panel, exhibit: Exhibit, answer: str, judgement: _Judgement) -> Content:
    """Add the exhibit's graph to the panel, if it has one, and return its element."""
    is_solved = judgement.is_right or answer == REVEAL
    wrong_guess = exhibit.question.parse(answer) if judgement.frame and not is_solved else None
    scene = exhibit.graph(wrong_guess, is_solved)
    if not scene:
        return None
    element = panel.add_graph("lesson", lambda for_export: scene, scene, show_whole=True)
    panel.downloads.clear()  # this page offers the worksheet, and no pictures
    return element


def _step_tabs(current: int) -> Html:
    titles = {
        str(number): f"{number}. {step.title}" if number in EXERCISES else step.title
        for number, step in enumerate(STEPS)
    }
    return controls.tabs("Step", "lesson", titles, str(current))


def _explanation(lesson: Lesson, step: int) -> Content:
    notes = None
    if step in EXERCISES:
        notes = el("span.faint", f"q = {lesson.analysis.q}. {' '.join(lesson.notes)}")
    return el("div.teaching", el("p", STEPS[step].text, " ", notes))


def _caption_and_slider(exhibit: Exhibit) -> Content:
    """Return the caption, which lesson.js fills in, and a slider if the exhibit has several frames."""
    field = None
    if len(exhibit.frames) > 1:
        last = len(exhibit.frames) - 1
        slider = el("input", type="range", min=0, max=last, data_frames=True, aria_label=exhibit.slider_label)
        field = el("label.field", el("span", exhibit.slider_label), slider)
    return el("div.mover", el("p.caption", aria_live="polite"), field)


def _question(lesson: Lesson, step: int, feedback: Content) -> Content:
    """Return the column with the question, the field for the answer, and the buttons that lead on."""
    if step == PROBLEM:
        return el("aside", el("div.row", _next_button(step)))
    exhibit = lesson.exhibit(step)
    prompt = exhibit.question.prompt
    next_seed = lesson.seed + 1
    another = None
    if lesson.question(step, next_seed).prompt != prompt:
        another = {"seed": str(next_seed), "lesson": str(step)}
    question_key = f"{step} {lesson.seed} {prompt}"
    field = controls.field(
        "Answer", "answer", "", data_explicit="1", data_key=question_key, autocapitalize="off"
    )
    buttons = el(
        "div.row",
        controls.button("Show me", {"answer": REVEAL}),
        controls.button("Another question", another),
        el("span.spacer"),
        controls.button("‹", {"lesson": str(step - 1)}, aria_label="Previous step", data_move="back"),
        _next_button(step),
    )
    return el(
        "aside",
        el("h3.prompt", prompt),
        el("p.faint.how", exhibit.how_to_answer),
        el("div.row.answering", field, el("button", "Check", data_submit="answer")),
        el("div", feedback),
        buttons,
    )


def _next_button(step: int) -> Html:
    if step == THEOREM:  # the last step
        return controls.button("Explore ›", {"page": "explore", "stage": "dup"}, "onward", data_move="next")
    label = "Begin ›" if step == PROBLEM else "Next step ›"
    return controls.button(label, {"lesson": str(step + 1)}, "onward", data_move="next")
