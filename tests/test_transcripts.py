"""What people read, word for word: diagnoses, the steps' sentences, the lesson's replies and commands' messages.

Each transcript is held against its file in `data/transcripts/`. After a deliberate change of wording, run these
tests with SLPVIZ_REWRITE_TRANSCRIPTS=1. They then rewrite the files and count as skipped. Read the difference
before you commit it. A command's messages on standard error stand after its output here.
"""

import html
import os
import random
import re
from pathlib import Path

import pytest

import slpviz
from slpviz.analysis import Analysis
from slpviz.drawing import steps
from slpviz.lesson import Lesson
from slpviz.lesson.steps import EXERCISES, STEPS
from tests.compressor_testing.compressors import BUGS

FOLDER = Path(__file__).parent / "data" / "transcripts"
PAPER = slpviz.sample("paper")
RULES = "S -> A B A x B A\nA -> ab\nB -> A c d"
TEXT = b"ababcdabxabcdab"
SLIPS = {
    "children swapped": ("A -> ab", "A -> ba"),
    "a wrong symbol": ("c d", "c e"),
    "a symbol lost": ("c d", "c"),
    "a symbol too many": ("c d", "c d d"),
    "a slip in the start rule": (" x ", " y "),
    "the beginning lost": ("S -> A ", "S -> "),
    "more in front": ("S -> ", "S -> z "),
    "more at the end": ("B A\n", "B A z\n"),
    "an undefined rule": (" x B", " x C"),
    "a cycle": ("A -> ab", "A -> a B"),
    "waste": ("B A\n", "B C\nC -> ab\nD -> xyz\n"),
}


def diagnoses(run):
    for name, (right, wrong) in SLIPS.items():
        rules = f"start: S\n{RULES.replace(right, wrong)}"
        checked = run("check", "-", "--against", "text", stdin=rules.encode())
        yield f"# {name}\n{checked.stdout.decode()}"
    noise = bytes(random.Random(0).choices(b"abcdefghijklmnopqrstuvwxyz", k=900))
    for name, derived in {
        "one symbol lost from each block": b"".join(noise[at : at + 99] for at in range(0, 900, 100)),
        "slips of each kind": noise[:100] + noise[130:377] + b"##" + noise[377:712] + b"!" + noise[713:],
        "a stretch written twice": noise[:500] + noise[480:],
        "the text backwards": noise[::-1],
    }.items():
        yield f"# {name}\n{slpviz.check(([], derived), against=noise)}\n"
    text = b"aaaa bbb aaaaa cc aaaa bbb"
    for name in ("run-one-short", "rarest-first"):
        result = slpviz.check(BUGS[name].compress(text), against=text, expect=BUGS[name].expect)
        yield f"# {name}\n{result}\n"


def algorithm(run):
    for counting in (False, True):
        for step in steps.script(Analysis(PAPER, 3), counting, True).steps:
            yield f"{step.lines} {step.sentence}  [{' / '.join(step.state.splitlines())}]"


def plain(sentence):
    return html.unescape(re.sub("<[^>]*>", "", sentence.html()))


def lesson(run):
    lesson = Lesson(PAPER, 3, 1)
    for step in STEPS:
        yield f"\n# {STEPS[step].title}"
        for section in lesson.explanation(step).sections:
            yield from map(plain, section.paragraphs)
            frames = section.figure.frames if section.figure else []
            yield from (f"caption: {plain(frame.caption)}" for frame in frames[:4])
        if step not in EXERCISES:
            continue
        question, exhibit = lesson.question(step), lesson.exhibit(step)
        yield f"question: {question.prompt}"
        replies = {}
        for answer in (question.answer, *exhibit.likely_answers()):
            replies.setdefault(question.check(answer)[1], answer)
        yield from (f"{answer}: {reply}" for reply, answer in list(replies.items())[:6])


def commands(run):
    for line in (
        "compress text --records lines -o lines.slp",
        "count g.slp -q 2 --min-count 3",
        "count g.slp -q 99",
        "count lines.slp -q 4 --top 1",
        "find g.slp ab --limit 2",
        "repeats g.slp --min-length 2",
        "stats g.slp -q 1,2,99",
        "compare g.slp other.slp --bounds -q 2",
        "draw g.slp --max-nodes 5 -o tree.svg",
        "count text -q 3",
        "distances text g.slp --symbols characters",
        "distinctive text g.slp --symbols characters --group text --top 2",
    ):
        ran = run(*line.split())
        yield f"$ slpviz {line}\n{ran.stdout.decode()}{ran.stderr.decode()}"


@pytest.mark.parametrize("transcribe", [diagnoses, algorithm, lesson, commands])
def test_a_transcript(transcribe, run, tmp_path):
    (tmp_path / "text").write_bytes(TEXT)
    (tmp_path / "g.slp").write_text(RULES)
    (tmp_path / "other.slp").write_text(RULES.replace("c d", "d"))
    transcript = "\n".join(transcribe(run)).strip() + "\n"
    file = FOLDER / f"{transcribe.__name__}.txt"
    if os.environ.get("SLPVIZ_REWRITE_TRANSCRIPTS"):
        file.write_text(transcript, "utf-8")
        pytest.skip(f"{file.name} was rewritten")
    assert transcript == file.read_text("utf-8")
