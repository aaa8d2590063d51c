"""What changed between two texts: that the changes are exact, and that they are the ones a reader would name."""

import random
import textwrap

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from slpviz.formats.texts import of_string, read_text
from slpviz.mining.changes import listing, shared, tokens
from slpviz.mining.changes.comparing import compare_texts
from slpviz.mining.changes.excerpts import RowMaker, excerpts
from slpviz.mining.changes.tokens import NamedText


def compared(old, new):
    return compare_texts(NamedText("old", of_string(old)), NamedText("new", of_string(new)))


def changed_parts(old, new, comparison=None):
    """Return the two sides of each change, after checking that the changes turn `old` into `new`."""
    comparison = comparison or compared(old, new)
    parts, rebuilt, done = [], old[:0], 0
    for offset, length, new_offset, new_length in comparison.changes.tolist():
        assert offset >= done
        rebuilt += old[done:offset]
        assert len(rebuilt) == new_offset
        parts.append((old[offset : offset + length], new[new_offset : new_offset + new_length]))
        assert parts[-1][0] != parts[-1][1]
        rebuilt += parts[-1][1]
        done = offset + length
    assert rebuilt + old[done:] == new
    return parts


def printed(comparison):
    return "\n".join([*listing.sentences(comparison), *listing.text_lines(comparison)])


def paragraphs(seed, count):
    """Return paragraphs of invented words, of which some are far more frequent than others."""
    words = ["".join(random.Random(k).choices("etaoinshrdlu", k=2 + k % 7)) for k in range(900)]
    weights = [1 / rank for rank in range(1, len(words) + 1)]
    rng = random.Random(seed)
    return [" ".join(rng.choices(words, weights, k=rng.randrange(40, 80))) + "." for _ in range(count)]


def wrapped(parts, width=70):
    return "\n\n".join(textwrap.fill(part, width) for part in parts) + "\n"


def bases(seed, length):
    return "".join(random.Random(seed).choices("ACGT", k=length))


def program(count):
    return [
        f"def f{k}(x):\n    y = g(x, {k})\n    if y:\n        return y[{k}]\n    return None\n\n"
        for k in range(count)
    ]


PIECES = {
    "prose": [
        "a",
        "the ",
        "cat",
        " ",
        "  ",
        "\n",
        "\r\n",
        "\n\n",
        ". ",
        "é",
        "漢",
        "x" * 45,
        "\x1b",
        "\r",
        "1.5",
    ],
    "code": ["x = 1\n", "f(x)", "\n", "    ", "\t", "}\n", "\r\n", "y", " ", "-----", "a, " * 70],
    "dna": ["A", "C", "G", "T", "GATTACA" * 5, "N" * 9],
    "binary": ["\0", "\1", "\2a", " ", "\n"],
}


@st.composite
def versions(draw):
    pieces = st.lists(st.sampled_from(PIECES[draw(st.sampled_from(list(PIECES)))]), max_size=12).map("".join)
    parts = draw(
        st.lists(st.one_of(pieces.map(lambda same: (same, same)), st.tuples(pieces, pieces)), max_size=9)
    )
    old, new = ("".join(part[side] for part in parts) for side in (0, 1))
    return (old.encode(), new.encode()) if draw(st.booleans()) else (old, new)


@settings(max_examples=300)
@given(versions())
def test_the_changes_turn_the_old_text_into_the_new_one(texts):
    comparison = compared(*texts)
    assert (changed_parts(*texts, comparison) == []) == comparison.is_same == (texts[0] == texts[1])
    assert printed(comparison)
    assert len(list(listing.csv_lines(comparison))) == len(comparison.changes) + 1


@settings(max_examples=200)
@example(("f(x)\n\ng(y)\n", "f(x)\nh(z)\n\ng(y)\n"))
@given(versions())
def test_the_rows_show_each_edit_once_and_nothing_twice(texts):
    comparison = compared(*texts)
    found = excerpts(comparison)
    assert [edit for excerpt in found for edit in excerpt.edits] == comparison.listed_edits
    rows = [row for excerpt in found for row in RowMaker(comparison).rows(excerpt)]
    for side, text in enumerate((comparison.old, comparison.new)):
        pieces = [piece for row in rows for piece in row.pieces(side)]
        ends = [at for piece in pieces for at in (piece.stretch.offset, piece.stretch.end)]
        assert ends == sorted(ends)
        shown = "".join(text.string(p.stretch.offset, p.stretch.end) for p in pieces if p.role != "same")
        ranges = [edit[2 * side :][:2] for edit in comparison.listed_edits]
        edited = "".join(text.string(text.start(begin), text.start(begin + size)) for begin, size in ranges)
        assert "".join(shown.split()) == "".join(edited.split())


@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        ("", "", []),
        ("a" + "x" * 45, "a" + "x" * 45, []),
        ("a" + "x" * 45, "b" + "x" * 45, [("a", "b")]),
        ("kitten\n", "mitten\n", [("k", "m")]),
        ("", "a b", [("", "a b")]),
        (" \n", "", [(" \n", "")]),
        ("the colour red", "the color red", [("colour", "color")]),
        ("it isn't version 2.1 now", "it is version 2.2 now", [("isn't", "is"), ("2.1", "2.2")]),
        ("one two\nthree", "one two more\nthree", [("", " more")]),
        (
            "The end is near. The dog ran.",
            "The end is near. The cat sat. The dog ran.",
            [("", "The cat sat. ")],
        ),
        ("एक किताब है", "एक किताबें है", [("किताब", "किताबें")]),
        ("今天天气很好", "今天天气不好", [("很", "不")]),
        ("un café noir".encode(), "un cafè noir".encode(), [("café".encode(), "cafè".encode())]),
        ("x" * 50 + "a" + "y" * 50, "x" * 50 + "b" + "y" * 50, [("a", "b")]),
    ],
)
def test_changes_are_whole_words(old, new, parts):
    assert changed_parts(old, new) == parts


def test_changes_that_cannot_be_seen_are_made_plain():
    assert "a {+‹A0›+}b {+‹1B›+}" in printed(compared("a b", "a \xa0b \x1b"))
    assert "In 1 place, the letters look the same" in printed(compared("un café noir", "un cafe\u0301 noir"))


def test_new_code_is_whole_lines():
    old = program(30)
    added = old[7].replace("f7", "other")
    new = [
        *old[:7],
        added,
        *old[7:20],
        old[20].replace("    if y:\n", "    z = 0\n    if not y:\n"),
        *old[21:],
    ]
    comparison = compared("".join(old), "".join(new))
    assert changed_parts("".join(old), "".join(new), comparison) == [
        ("", added),
        ("", "    z = 0\n"),
        ("", "not "),
    ]
    assert "  128      y = g(x, 20)\n- 123      if y:\n+ 129      z = 0\n+ 130      if not y:\n" in printed(
        comparison
    )


def test_mutations_are_single_bases():
    old = bases(1, 30_000)
    new = old[:240] + "N" + old[241:9000] + old[9009:20_000] + "NNN" + old[20_000:]
    comparison = compared(old, new)
    assert [tuple(map(len, part)) for part in changed_parts(old, new, comparison)] == [(1, 1), (9, 0), (0, 3)]
    assert f"position 241 → position 241:  {old[228:240]}[-{old[240]}-]{{+N+}}{old[241:253]}" in printed(
        comparison
    )


def test_dna_on_the_other_strand_is_recognised():
    old = bases(1, 2_000)
    new = f"{old[:499]}N{old[500:]}"[::-1].translate(str.maketrans("ACGT", "TGCA"))
    comparison = compared(old, new)
    assert changed_parts(old, new, comparison) == [(old, new)]
    assert "of the reverse complement of new are the same, and they differ in 1 place" in printed(comparison)
    assert "position 500 → position 500:" in printed(comparison)


def test_a_change_among_sequences_is_placed_in_its_record():
    one, two = bases(1, 200), bases(2, 200)
    old, new = (
        NamedText("x", read_text(f">one\n{one}\n>two\n{second}\n".encode(), "x", "dna"))
        for second in (two, two[:49] + "N" + two[50:])
    )
    assert "two, offset 50 → two, offset 50:" in printed(compare_texts(old, new))


@pytest.mark.parametrize(
    ("respace", "remark"),
    [
        (lambda parts: wrapped(parts, 50), "Lines are wrapped or spaced differently"),
        (
            lambda parts: wrapped(parts).replace("\n", "\r\n"),
            "in LF (Unix) in old, and in CRLF (Windows) in new",
        ),
        (lambda parts: textwrap.indent(wrapped(parts), " "), "The indentation differs"),
    ],
)
def test_white_space_does_not_drown_a_real_change(respace, remark):
    parts = paragraphs(1, 20)
    old = wrapped(parts)
    assert printed(compared(old, respace(parts))).startswith("old and new differ only in white space.\n")
    parts[9] = f"Surely {parts[9]}"
    comparison = compared(old, respace(parts))
    assert len(changed_parts(old, respace(parts), comparison)) > 100
    assert ("they differ in 1 place (1 added)" in printed(comparison), remark in printed(comparison)) == (
        True,
        True,
    )


def test_a_line_of_code_that_is_indented_differently_is_shown_but_a_new_style_is_not():
    old = "".join(program(30))
    new = old.replace("        return y[2]", "    return y[2]")
    comparison = compared(old, new)
    assert changed_parts(old, new, comparison) == [("    ", "")]
    assert printed(comparison).startswith("old and new differ only in white space, with 1 line indented")
    assert "-  16          return y[2]\n+  16      return y[2]\n" in printed(comparison)
    with_tabs = compared(old, new.replace("    ", "\t"))
    assert (len(with_tabs.edits), "indentation differs in 119 places" in printed(with_tabs)) == (1, True)


def test_a_moved_paragraph_is_told_as_one_and_a_change_in_it_is_still_seen():
    parts = paragraphs(2, 20)
    words = parts[3].split()
    edited = " ".join([*words[:20], "INSERTED", *words[20:]])
    old, new = wrapped(parts), wrapped([*parts[:3], *parts[4:15], edited, *parts[15:]])
    comparison = compared(old, new)
    changed_parts(old, new, comparison)
    assert [move.size for move in comparison.moves] == [20, len(words) - 20 + 1]  # the full stop is a token
    text = " ".join(printed(comparison).split())
    assert text.startswith("100% of old and 99.")
    assert ("…⟩ INSERTED ⟨" in text, "differ in 1 place (1 added)" in text) == (True, True)


def test_many_short_matches_in_order_outweigh_one_long_move():
    parts = paragraphs(3, 30)
    new = wrapped([*(f"X {part}" for part in parts[4:]), *parts[:4]])
    assert len(compared(wrapped(parts), new).moves) == 1


@pytest.mark.parametrize("length", [150, 600, 20_000])
@pytest.mark.parametrize("letters", ["ab", "ACGT", "etaoin shrdlu"])
def test_random_texts_are_no_versions_and_share_nothing(letters, length):
    old, new = (
        "".join(random.Random(seed).choices(letters, k=length * (1 + 3 * letters.count(" "))))
        for seed in (1, 2)
    )
    comparison = compared(old, new)
    assert printed(comparison) == "old and new look unrelated: they share no passage beyond chance."
    assert changed_parts(old, new, comparison) == [(old, new)]


def test_texts_that_are_no_versions_show_what_they_share_longest_first():
    short, long = "Quoted in both of them, word for word, with no word left out", paragraphs(4, 1)[0]
    ours, theirs = paragraphs(5, 30), paragraphs(6, 30)
    comparison = compared(wrapped([short, *ours, long]), wrapped([long, *theirs, short], 55))
    stretches = [comparison.old.stretch(match.offset, match.end) for match in comparison.passages]
    found = [" ".join(comparison.old.string(stretch.offset, stretch.end).split()) for stretch in stretches]
    assert (comparison.are_versions, found) == (False, [long, short])


def test_two_logs_do_not_share_their_template():
    def log(seed):
        rng = random.Random(seed)
        return "".join(
            f"{rng.random()} GET /api/v1/users/{rng.randrange(900)} 200 {rng.random()}\n" for _ in range(300)
        )

    assert compared(log(1), log(2)).passages == []


def test_a_shuffled_table_is_not_called_unrelated():
    rows = [f"{k},{k * 7 % 13}\n" for k in range(500)]
    shuffled = random.Random(1).sample(rows, len(rows))
    assert (
        printed(compared("".join(rows), "".join(shuffled)))
        == "old and new have the same 500 lines, in another order."
    )
    assert "share 450 of their 500 and 450 lines" in printed(compared("".join(rows), "".join(shuffled[50:])))


def test_a_text_of_many_copies_is_aligned_without_unique_passages():
    old = bases(3, 500) * 100
    new = old[:20_100] + "N" + old[20_101:40_300] + "N" + old[40_301:]
    assert changed_parts(old, new) == [(old[20_100], "N"), (old[40_300], "N")]


@pytest.mark.parametrize("limit", [1, 10, 45])
def test_an_incomplete_list_says_so_and_is_still_exact(monkeypatch, limit):
    monkeypatch.setenv("SLPVIZ_MAX_DIFFERENCES", str(limit))
    old = bases(4, 6_000)
    new = "N".join(old[at : at + 99] for at in range(0, len(old), 100))
    comparison = compared(old, new)
    assert (len(changed_parts(old, new, comparison)), comparison.is_complete) == (limit, False)
    assert f"and ends at position {100 * limit:,} of old. " in printed(comparison)


@pytest.mark.parametrize("letter", "ACGT")
def test_a_long_run_is_aligned_whether_or_not_its_window_is_sampled(monkeypatch, letter):
    monkeypatch.setattr(shared, "_MAX_WINDOWS", 1_000)
    old = letter * 10_000
    new = "N".join([letter * 100, letter * 9_000, letter * 898])
    assert changed_parts(old, new) == [(letter, "N")] * 2


def test_blocks_do_not_change_the_tokens(monkeypatch):
    text = NamedText("x", of_string(wrapped(paragraphs(7, 9)) + "z" * 300 + " " * 900 + "isn't 1,000.5"))
    whole, _ = tokens.tokenize(text, text)
    monkeypatch.setattr(tokens, "_BLOCK_SYMBOLS", 257)
    assert np.array_equal(tokens.tokenize(text, text)[0].starts, whole.starts)
