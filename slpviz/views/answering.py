"""The question at the end of a lesson's step, and the reply to the student's answer.

The answer comes as the one-off action `answer`, so it never stands in a link.
"""

from typing import Any, NamedTuple

from slpviz.lesson import Lesson
from slpviz.lesson.exhibits import Exhibit
from slpviz.lesson.pictures import Frame
from slpviz.lesson.steps import EXERCISES
from slpviz.support.errors import SlpError
from slpviz.support.keeping import kept
from slpviz.support.markup import Content, Html, el, joined
from slpviz.views import controls
from slpviz.views.panel import Request

# Two special answers, which nobody can type.
REVEAL = "\0"  # sent by the button "Show me"
UNFORESEEN = "\1"  # the offline page's stand-in for any answer that it has no panel for


class _Judgement(NamedTuple):
    is_right: bool = False
    frame: Frame | None = None  # a picture of the answer, if it can be drawn
    feedback: Content = None


def frame_data(frame: Frame, caption: Html | None = None) -> dict[str, Any]:
    """Return a frame as the scripts take it. `caption` is the frame's own, if the caller has it as HTML already."""
    caption = caption or frame.caption.html()
    return {"picture": joined(frame.picture), "caption": caption, "flights": frame.flights}


def exercise(request: Request, lesson: Lesson, address: str) -> tuple[Html, dict[str, Any]]:
    """Return the section with a step's question, and the data from which exhibit.js fills in its picture."""
    exhibit = lesson.exhibit(address)
    typed = request.workspace.actions.get("answer", "")
    answer = typed.strip() or "␣" * typed.count(" ")  # a q-gram may consist of spaces alone
    judgement = _judge(exhibit, answer)
    frame = judgement.frame or exhibit.draw_question()
    # Most answers get the same caption, whose facts are slow to work out.
    caption = kept(exhibit, frame.caption, frame.caption.html)
    data = {
        "exhibit": frame_data(frame, caption),
        "answer": answer if judgement.frame and answer != REVEAL else "",
        "isRight": judgement.is_right,
    }
    asking, field, ways_out = kept(lesson, ("question", address), lambda: _ask(lesson, address))
    picture = el("figure.exhibit", el("div.frame"), el("figcaption", aria_live="polite"), data_own="exhibit")
    reply = el("div.reply", field, el("div", judgement.feedback), ways_out)
    return el("section.section.exercise", asking, picture, reply), data


def _ask(lesson: Lesson, address: str) -> tuple[Html, Html, Html]:
    """Return the question, the field for the answer, and the buttons for a student who is stuck or wants more."""
    exhibit = lesson.exhibit(address)
    lead_in = EXERCISES[address].lead_in
    asking = el(
        "div.words",
        el("h2", "Your turn", data_questions=address),
        el("p", lead_in) if lead_in else None,
        el("p.prompt", exhibit.question.prompt),
        el("p.faint.how", exhibit.how_to_answer),
    )
    next_seed = lesson.seed + 1
    another = None
    if lesson.question(address, next_seed).prompt != exhibit.question.prompt:
        another = controls.button("Another question", {"seed": str(next_seed), "lesson": address})
    field = controls.field("Answer", "answer", "", data_explicit="1", autocapitalize="off")
    return (
        asking,
        el("div.row.answering", field, el("button.forward", "Check", data_submit="answer")),
        el("div.row", controls.button("Show me", {"answer": REVEAL}), another),
    )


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
