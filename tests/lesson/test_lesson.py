import re

import pytest

import slpviz
from slpviz import report
from slpviz.formats.samples import samples
from slpviz.lesson import STEPS, Lesson
from tests import reference


def lessons():
    yield from (
        Lesson(slpviz.sample(name), q, seed) for name in samples() for q in (1, 3, 99) for seed in range(3)
    )
    yield from (Lesson(reference.random_slp(seed, "a b"), 2 + seed % 4, seed) for seed in range(80))


def test_each_answer_is_accepted_and_a_wrong_one_is_explained():
    for lesson in lessons():
        for step in range(1, len(STEPS) + 1):
            question = lesson.question(step)
            assert question.check(f" {question.answer} ") == (True, question.reasoning)
            for wrong in (question.answer + "1", "", "?"):
                right, explanation = question.check(wrong)
                assert not right
                assert len(explanation) > 15


def test_the_answers_follow_the_definitions():
    for lesson in lessons():
        slp, q = lesson.study.slp, lesson.study.q
        nodes, stabbers, text = reference.tree_nodes(slp), reference.stabbers(slp, q), slp.expand()
        ask = lesson.question
        name = re.search(r"vOcc\((.*)\)", ask(2).prompt)[1]
        assert int(ask(2).answer) == sum(node[0] == name for node in nodes)
        assert ask(3).answer == stabbers[int(re.search(r"positions (\d+)", ask(3).prompt)[1]) - 1][0]
        assert (
            re.search(r"leaves (.*) is missing", ask(6).prompt)[1],
            ask(6).answer,
        ) in reference.neighbor_edges(slp, q)
        gram = slp.alphabet.spell(slp.alphabet.read_typed(re.search(r"does (.*) occur", ask(7).prompt)[1]))
        assert int(ask(7).answer) == sum(text.startswith(gram, at) for at in range(len(text)))
        assert int(ask(8).answer) == reference.dup(slp, q)


def test_a_seed_fixes_the_exercise():
    lesson = Lesson(slpviz.sample("paper"), 3, 1)
    assert [lesson.question(step).answer for step in range(1, 9)] == [
        "aababaab",
        "5",
        "X5",
        "abab",
        "b",
        "X5",
        "4",
        "4",
    ]
    assert len({Lesson(slpviz.sample("paper"), 3, seed).question(3).prompt for seed in range(20)}) > 5


@pytest.mark.parametrize(
    ("step", "typed", "said"), [(8, "9", "trie's size"), (8, "11", "vOcc − 1"), (6, "x1", "shorter")]
)
def test_typical_slips_get_their_own_explanation(step, typed, said):
    assert said in Lesson(slpviz.sample("paper"), 3, 1).question(step).check(typed)[1]


def test_the_picture_hides_the_missing_edge_until_it_is_found():
    lesson = Lesson(slpviz.sample("paper"), 3, 1)
    edge = "e{}-{}".format(*lesson.question(6).missing_edge)
    assert (edge in lesson.picture(6, False).items, edge in lesson.picture(6, False, solved=True).items) == (
        False,
        True,
    )


def test_the_worksheet_keeps_its_answers_in_the_key():
    lesson = Lesson(slpviz.sample("paper"), 3, 1)
    sheet, key = (report.worksheet("<paper>", lesson, answers).decode() for answers in (False, True))
    reasoning = lesson.question(8).reasoning
    assert (sheet.count("<svg"), reasoning in sheet, reasoning in key, "<paper>" in sheet) == (
        8,
        False,
        True,
        False,
    )
