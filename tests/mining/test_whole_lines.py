import json
import random

import pytest

import slpviz
from slpviz.mining.ranking import SORTS
from slpviz.mining.repeats import repeats_with_caveat

BLOCK = (
    "int clamp(int value) {\n    if (value > limit) {\n        return limit;\n    }\n    return value;\n}\n"
)


def whole_lines(text, min_length=None, sort="saved", beyond_chance=False, **options):
    slp = slpviz.compress(text, **options)
    return repeats_with_caveat(slp, 20, min_length, sort, whole_lines=True, beyond_chance=beyond_chance)[0]


def entries(text, **options):
    return [(repeat.text, repeat.count) for repeat in whole_lines(text, **options)]


def functions(numbers):
    return "".join(f"void f{k}() {{\n    for (;{k};) {{\n        g({k});\n    }}\n}}\n\n\n" for k in numbers)


def test_each_entry_is_complete_lines_with_their_true_count(both_ways):
    listed = 0
    for seed in range(90):
        rng = random.Random(seed)
        lines = rng.choices(["", "}", "ab", "  ab", "abc", "b", "é"], k=rng.randint(2, 40))
        text = "".join(line + rng.choice(["\n", "\r\n"]) for line in lines) + rng.choice(["", "ab"])
        lines = text.splitlines()
        sort = SORTS[seed % 3]
        found = whole_lines(text, 1, sort)
        for repeat in found:
            block = repeat.text.splitlines()
            starts = [at for at in range(len(lines)) if lines[at : at + len(block)] == block]
            before = "".join(text.splitlines(keepends=True)[: starts[0]])
            assert (repeat.count, repeat.position) == (len(starts), len(before) + 1)
            assert repeat.count > 1
            assert block[0] not in ("", "}")
        scores = [getattr(repeat, sort) for repeat in found]
        assert scores == sorted(scores, reverse=True)
        listed += len(found)
    assert listed > 200


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_pasted_block_is_listed_and_braces_and_blank_lines_are_not(newline):
    text = functions(range(50)) + BLOCK + "\n" + functions(range(50, 99)) + BLOCK.removesuffix("\n")
    assert entries(text.replace("\n", newline)) == [(BLOCK.replace("\n", newline), 2)]


def test_lines_that_repeat_back_to_back_are_one_entry():
    assert entries("begin\n" + "the disk is nearly full\n" * 5000) == [("the disk is nearly full\n", 5000)]
    assert entries("opening the door\nclosing the door\n" * 50 + "opening the door\n")[0][1] in (50, 51)


def test_a_short_line_is_listed_in_a_long_log():
    assert entries("disk is nearly full\n" * 40_000) == [("disk is nearly full\n", 40_000)]


def test_no_block_crosses_a_record():
    assert entries("first\nsecond\nx\nfirst\nsecond\n", records="lines") == [("second", 2), ("first", 2)]


def test_lines_that_are_equal_by_chance_can_be_left_out():
    rng = random.Random(0)
    text = "".join("".join(rng.choices("01", k=16)) + "\n" for _ in range(2000))
    assert entries(text)
    assert not entries(text, beyond_chance=True)


def test_a_text_without_lines_or_too_long_for_them_is_refused():
    for slp, cause in [(slpviz.compress([1, 2] * 9), "no lines"), (slpviz.sample("huge"), "too long")]:
        with pytest.raises(slpviz.SlpError, match=cause):
            repeats_with_caveat(slp, 1, None, "saved", whole_lines=True)


def test_the_command_gives_lines_and_the_copied_share(run):
    text = (functions([1]) + BLOCK + functions([2]) + BLOCK).encode()
    rules = run("compress", "-", "-o", "-", stdin=text).stdout
    result = run("repeats", "-", "--whole-lines", "--json", stdin=rules)
    record = json.loads(result.stdout)
    assert [(entry["text"], entry["count"], entry["line"]) for entry in record["repeats"]] == [(BLOCK, 2, 8)]
    assert len(BLOCK) / len(text) <= record["copied"] < 0.7
    assert b"This text has 26 lines" in result.stderr
    header, *rows = run("repeats", "-", "--whole-lines", "--csv", stdin=rules).stdout.decode().splitlines()
    assert (header, rows[-1][-2:]) == ("length,count,position,saved,text,line", ",8")


def test_the_command_says_when_chance_explains_its_list(run):
    text = "".join(random.Random(0).choices("01", k=3000))
    result = run("repeats", "-", stdin=f'S -> "{text}" A A\nA -> "0"'.encode())
    assert b"Chance alone could explain all of them." in result.stderr
