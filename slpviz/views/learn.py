"""The Learn page."""

from slpviz.lesson import STEPS, Lesson
from slpviz.lesson.questions import Dice
from slpviz.support.markup import el
from slpviz.views import controls
from slpviz.views.panel import Panel, Visit

_REVEAL = "\0"  # no answer that can be typed


def panel(visit: Visit) -> Panel:
    view, slp = visit.view, visit.slp
    step, seed = view.number("lesson", 1, 1, len(STEPS)), view.number("seed", 1, 0, 10**9)
    lesson = visit.loaded.memo.get(("lesson", visit.q, seed), lambda: Lesson(slp, visit.q, seed))
    question, typed = lesson.question(step), visit.workspace.once.get("answer", "")
    right, explanation = question.check(typed) if typed.strip(_REVEAL) else (False, "")
    solved, feedback = right or typed == _REVEAL, None
    if solved:
        opening = (
            el("b", "Right. ") if right else el("b", "The answer is ", el("code", question.answer), ". ")
        )
        feedback = controls.message([opening, question.reasoning], "right")
    elif explanation:
        feedback = controls.message([el("b", "Not yet. "), explanation], "warning")

    has_another = STEPS[step - 1].ask(lesson.study, Dice(seed + 1, step)).prompt != question.prompt
    result = Panel()
    picture = result.graph("lesson", lambda still: lesson.picture(step, still, solved))
    result.graphs["lesson"]["items"] = {
        id: [tip * solved, None, mark] for id, (tip, _, mark) in result.graphs["lesson"]["items"].items()
    }
    onward = (
        ("Next step ›", {"lesson": str(step + 1)})
        if step < len(STEPS)
        else ("Explore ›", {"page": "explore", "stage": "dup"})
    )
    answer = controls.field(
        "Answer", "answer", "", data_explicit="1", data_key=f"{step} {seed} {question.prompt}"
    )
    side = el(
        "aside",
        el("p", STEPS[step - 1].text),
        el("h3.prompt", question.prompt),
        el("div.row", answer, el("button", "Check", data_submit="answer")),
        el("div", feedback),
        el(
            "div.row",
            controls.button("Show me", {"answer": _REVEAL}),
            controls.button("Another question", {"seed": str(seed + 1)} if has_another else None),
            controls.button(*onward),
        ),
    )
    titles = {str(number): f"{number}. {each.title}" for number, each in enumerate(STEPS, 1)}
    shown = lesson.study.slp
    about = [
        f"q = {lesson.study.q}, T = ",
        el("code", shown.show_text(0, shown.length, most=60)),
        ". ",
        " ".join(lesson.notes),
    ]
    result.body = [
        el("div.stages", controls.tabs("Step", "lesson", titles, str(step)), controls.take_away(view, True)),
        el("p", about),
        el("div.stage.lesson.tall", el("div.pictures", picture), side),
    ]
    result.printable = lesson
    return result
