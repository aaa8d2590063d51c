import gzip
import re
from dataclasses import replace

import numpy as np
import pytest

import slpviz
from slpviz import formats
from slpviz.diagnostics import redundancy
from slpviz.diagnostics.checking import examine
from slpviz.stages.boundaries import Boundaries
from slpviz.support import jit
from slpviz.views import rule_table
from tests import real_files, reference
from tests.diagnostics import planting

ENGLISH = real_files.FOLDER / "bigrepair" / "english.txt"


def codes(result, severity=None):
    return [finding.code for finding in result.findings if severity in (None, finding.severity)]


def only(result, code):
    (finding,) = [finding for finding in result.findings if finding.code == code]
    return finding


def check_typed(text, against=None, expect=None, strict=False):
    return examine(lambda: formats.parse_grammar(text), against, expect, strict, 8).result


@pytest.mark.parametrize("file", real_files.SOUND, ids=real_files.short)
def test_sound_files_have_no_errors(file):
    result = slpviz.check(file, against=real_files.SOUND[file])
    assert result.ok, result.findings


@pytest.mark.parametrize("name", ["sequitur/lossy/empty.txt.seq", "scikit-sequitur/lossy/english.txt.sks"])
def test_genuine_compressor_faults_are_caught_where_they_begin(name):
    file = real_files.FOLDER / name
    original = real_files.ALL[file].read_bytes()
    first_lossy = next((k for k, byte in enumerate(original) if byte in b"123456789_"), 0)
    result = slpviz.check(file, against=real_files.ALL[file])
    assert not result.ok
    assert only(result, "text-mismatch").position == first_lossy + 1


@pytest.mark.parametrize("compile_from", [0, jit.COMPILE_FROM], ids=["compiled", "interpreted"])
def test_planted_faults(compile_from, monkeypatch):
    monkeypatch.setattr(jit, "COMPILE_FROM", compile_from)
    verdicts = []
    for folder in ("navarro-char", "bigrepair"):
        for name in ("english.txt", "utf8.txt"):
            original = (text_file := real_files.FOLDER / folder / name).read_bytes()
            for kind, seed in [(kind, seed) for kind in planting.KINDS for seed in range(15)]:
                planted = planting.plant(text_file.with_name(name + ".R"), kind, seed + compile_from)
                result = planting.check(planted, original)
                assert result.ok == (planted.text == original)
                if kind == "cycle":
                    assert only(result, "cycle").rule == planted.rule
                if planted.text not in (None, original):
                    same = reference.common_prefix(planted.text, original)
                    assert only(result, "text-mismatch").position == same + 1
                    blamed = [finding.rule for finding in result.findings if finding.code == "suspect"]
                    if same == len(planted.text):
                        assert not blamed
                    elif planted.rule:
                        verdicts.append(blamed == [planted.rule])
    assert sum(verdicts) >= 0.95 * len(verdicts) > 150


def test_all_faults_are_reported_in_one_pass():
    result = check_typed("S -> A B U V\nA -> A a\nB -> C\nC -> B U\nA -> b\nD -> a | b")
    found = {(finding.code, finding.rule, finding.place.line, finding.count) for finding in result.findings}
    assert found >= {
        ("defined-twice", "A", 5, 1),
        ("syntax", "D", 6, 1),
        ("undefined", "S", 1, 2),
        ("undefined", "S", 1, 1),
        ("cycle", "A", 2, 1),
        ("cycle", "B", 3, 1),
    }


def test_repeats_are_grouped():
    result = check_typed("S -> " + " ".join(f"X{k}" for k in range(500)))
    assert len(result.findings) < 10
    assert sum(finding.count for finding in result.findings) == 500


def test_a_forward_reference_is_an_error_but_the_text_is_still_compared(tmp_path):
    (tmp_path / "g.R").write_bytes(np.array([256, 257, 99, 97, 98], "<u4").tobytes())
    (tmp_path / "g.C").write_bytes(np.array([256], "<u4").tobytes())
    result = slpviz.check(tmp_path / "g.R", against=b"abc")
    assert codes(result, "error") == ["forward-reference"]
    assert (result.findings[0].rule, result.findings[0].place.offset) == ("R256", 4)


def test_the_mismatch_gives_contexts_a_path_and_what_was_wanted():
    result = check_typed("S -> x A y A B\nA -> B c\nB -> ab", against=b"xcabycabab")
    message = only(result, "text-mismatch").message
    assert 'after "x", the grammar gives "abcyabcab" and the original has "cabycabab"' in message
    assert "S[2] → A[1] → B[1]" in message
    assert (
        'all 2 of its occurrences it derives "abc" and should derive "cab"' in only(result, "suspect").message
    )
    assert only(result, "hint-swapped").rule == "A"


def test_two_faults_have_no_suspect_but_their_places():
    result = check_typed(
        'S -> A "........" B "--------" A B\nA -> ab\nB -> cd', against=b"ax........cd--------axcy"
    )
    assert "suspect" not in codes(result)
    assert only(result, "no-suspect").rule is None
    assert (result.differences[0].position, result.differences[0].rule, result.differences[0].symbol) == (
        2,
        "A",
        2,
    )


def test_a_power_is_one_symbol_and_its_rules_are_never_named():
    result = check_typed(
        "S -> N^23 x A^5 y z\nN -> n\nA -> a^7 b", against=b"n" * 23 + b"x" + b"aaaaaaab" * 5 + b"yw"
    )
    assert (only(result, "suspect").rule, only(result, "text-mismatch").symbol) == ("S", 5)
    inside = check_typed(
        'S -> x A y A z\nA -> "a"^22 b', against=b"x" + b"a" * 21 + b"by" + b"a" * 22 + b"bz"
    )
    assert "S[2] → A[1]." in only(inside, "text-mismatch").message
    assert not any("^16" in str(each) or "#" in str(each) for each in (result, inside))


def test_documents_are_checked_in_order():
    rules = "A -> ab\nOne -> A c\nTwo -> A d A"
    assert codes(check_typed(rules, against=b"abcabdab")) == ["documents"]
    assert only(check_typed(rules, against=b"abxabdab"), "suspect").rule == "One"
    assert check_typed(rules, against=b"abdab").ok
    assert slpviz.check(({256: (97, 98)}, [[256, 99], [256]]), against=b"abcax").findings[0].position == 5


def test_rules_in_memory_may_be_broken():
    assert codes(slpviz.check(([(97, 257), (256, 300)], [256])), "error") == ["undefined", "cycle"]
    assert slpviz.check(([(7, 900)], [1000, 1000], 1000), against=[7, 900, 7, 900]).ok
    assert slpviz.check(([(7, 9)], [256]), against=np.array([7, 70_000])).findings[0].position == 2


@pytest.mark.parametrize(
    ("grammar", "against", "said"),
    [
        ({256: (97, 98)}, None, "takes an SLP, a file's path or (rules, start), not a dict"),
        (b"S -> ab", None, "not a bytes"),
        ([(97, 98)], None, "pass (rules, start)"),
        (([], [97]), "abab", "Pass a text itself as bytes"),
        (([], [97]), 7, "as a path, as bytes or as numbers"),
        (([], [97]), [-1], "as a path, as bytes or as numbers"),
    ],
)
def test_a_wrong_type_says_what_to_pass(grammar, against, said):
    with pytest.raises(slpviz.SlpError) as error:
        slpviz.check(grammar, against=against)
    assert said in str(error.value)


def test_results_print_as_the_command_does(run, tmp_path):
    (tmp_path / "a.slp").write_text('S -> "<b>$\\x1b" A A\nA -> ab')
    (tmp_path / "b.slp").write_text("S -> abab")
    a, b = tmp_path / "a.slp", tmp_path / "b.slp"
    checked = slpviz.check(a, against=b, bounds=True)
    compared = slpviz.compare({str(a): slpviz.load(a), str(b): slpviz.load(b)}, bounds=True)
    assert run("check", a, "--against", b, "--bounds").stdout.decode() == f"{checked}\n"
    assert run("compare", a, b, "--bounds").stdout.decode().startswith(f"{compared}\n\nWhat changed")
    assert "&lt;b&gt;$‹1B›" in checked._repr_html_()
    assert "<b>" not in compared._repr_html_()


def slipped(change):
    grammar = formats.read_path(ENGLISH.with_name("english.txt.R"))
    symbols = change(grammar.symbols.copy(), grammar)
    offsets = np.minimum(grammar.offsets, len(symbols))
    return examine(lambda: replace(grammar, symbols=symbols, offsets=offsets), ENGLISH, None, False, 1).result


def swap_all(symbols, grammar):
    end = grammar.offsets[grammar.start]
    symbols[:end] = symbols[:end].reshape(-1, 2)[:, ::-1].ravel()
    return symbols


@pytest.mark.parametrize(
    ("hint", "said", "change"),
    [
        ("hint-swapped", "has its children swapped", swap_all),
        ("hint-last-symbol", "ends early by 61 symbols", lambda symbols, _: symbols[:-1]),
        (
            "hint-off-by-one",
            "reference to a rule is too high by one",
            lambda s, g: np.where(s >= 0, s + 1 + (s + 1 >= g.start), s),
        ),
        (
            "hint-off-by-one",
            "reference to a rule is too low by one",
            lambda s, _: np.where(s > 0, s - 1, np.where(s == 0, ~255, s)),
        ),
        ("hint-off-by-one", "terminal is too high by one", lambda s, _: np.where(s < 0, s - 1, s)),
        ("hint-off-by-one", "are one apart", lambda s, _: np.append(s[:-3], s[-3:] - [1, 0, 0])),
    ],
)
def test_known_slips_get_a_hint(hint, said, change):
    (message,) = [finding.message for finding in slipped(change).findings if finding.code == hint]
    assert said in message


def test_signed_bytes_get_a_hint(tmp_path):
    (tmp_path / "g.R").write_bytes(np.array([256, 97, -61], "<i4").tobytes())
    (tmp_path / "g.C").write_bytes(np.array([256], "<u4").tobytes())
    (tmp_path / "g.plainslp").write_text("97 98\n256 -61\n")
    for name in ("g.R", "g.plainslp"):
        assert "hint-signed-bytes" in codes(slpviz.check(tmp_path / name))
    assert "hint-signed-bytes" in codes(slpviz.check(slpviz.compress(b"aC"), against=b"a\xc3"))


def test_waste_warns_with_its_savings_and_fails_only_when_strict():
    rules = "start: S\nS -> A B C D xyxyxyxy\nA -> ab\nB -> ab\nC -> A c\nD -> abc\nE -> qqq"
    result = check_typed(rules)
    assert result.ok
    assert not check_typed(rules, strict=True).ok
    assert "1 rule never used: E. Fixing this saves 3 symbols" in only(result, "unused-rule").message
    assert "B = A. Fixing this saves 2 symbols" in only(result, "duplicate-rule").message
    assert "D = C. Fixing this saves 3 symbols" in only(result, "same-expansion").message
    assert "'x' 'y' (4 times)" in only(result, "repeated-pair").message
    assert "Replacing would save up to 4 symbols" in only(result, "repeated-pair").message
    assert str(result).endswith("ok: 0 errors, 4 warnings")
    assert "extreme-height" in codes(slpviz.check(real_files.FOLDER / "navarro-char" / "deep.bin.R"))
    assert not codes(slpviz.check(slpviz.sample("paper")), "warning")


@pytest.mark.parametrize("start", ["A C", "C A"])
def test_a_duplicate_is_reported_once_whichever_is_used_first(start):
    result = check_typed(f"S -> {start}\nC -> ab\nA -> ab")
    assert [(each.code, each.rule) for each in result.findings if each.severity == "warning"] == [
        ("duplicate-rule", "A")
    ]


def test_equal_expansions_of_astronomical_length():
    result = check_typed(
        "S -> A B\nA -> P^1000000000000000000000000 a\nB -> a Q^1000000000000000000000000\nP -> ab\nQ -> ba"
    )
    assert (
        "B = A" in only(result, "same-expansion").message or "A = B" in only(result, "same-expansion").message
    )


def test_each_family_is_held_to_its_own_invariants():
    def broken(result):
        return [code for code in codes(result) if code.startswith(("repair-", "sequitur-"))]

    text = ENGLISH.read_bytes()
    by_repair, by_sequitur = slpviz.compress(text), slpviz.compress(text, "sequitur")
    assert not broken(slpviz.check(by_repair, expect="repair"))
    assert not broken(slpviz.check(by_sequitur, expect="sequitur"))
    assert "sequitur-rule-utility" in codes(slpviz.check(by_repair, expect="sequitur"), "warning")
    assert not slpviz.check(by_sequitur, expect="repair", strict=True).ok
    assert broken(check_typed("S -> A abab\nA -> cd", expect="repair")) == [
        "repair-not-greedy",
        "repair-pair-left",
        "repair-rare-rule",
    ]
    assert broken(check_typed("S -> aaaa", expect="sequitur")) == ["sequitur-digram"]
    assert (
        "'a' 'b' occurs 3 times"
        in only(check_typed("S -> abxabyabzcdwcd", expect="sequitur"), "sequitur-digram").message
    )
    assert not broken(check_typed("S -> aaa", expect="sequitur"))
    for file in (real_files.FOLDER / "navarro-char").glob("*.R"):
        assert slpviz.check(file, expect="repair").ok


def test_a_damaged_map_is_named(tmp_path):
    source = real_files.FOLDER / "navarro-char" / "english.txt.R"
    data = source.read_bytes()
    (tmp_path / "g.R").write_bytes(data[:10] + data[11:12] + data[11:])
    (tmp_path / "g.C").write_bytes(source.with_suffix(".C").read_bytes())
    result = slpviz.check(tmp_path / "g.R", against=ENGLISH)
    assert codes(result, "error") == ["header-mismatch", "text-mismatch"]
    assert result.findings[0].place.offset == 11


def test_an_original_in_another_form():
    slp = slpviz.sample("paper")
    assert slpviz.check(slp, against=bytearray(gzip.compress(b"aababaababaab"))).ok
    assert "hint-final-newline" in codes(slpviz.check(slp, against=b"aababaababaab\r\n"))
    assert codes(slpviz.check(real_files.FOLDER / "navarro-int" / "ints_one.bin.R", against=b"abc")) == [
        "text-mismatch"
    ]


def test_advice_never_makes_a_cycle():
    result = check_typed("S -> C C A b\nA -> aa\nB -> a A\nC -> B B", against=b"a" * 18 + b"b")
    assert "B: in all 4" in only(result, "suspect").message


def test_repeats_are_missed_only_if_a_smaller_grammar_shows_it():
    def excess(slp):
        found = [each.message for each in slpviz.check(slp).findings if each.code == "missed-repeats"]
        return int(re.search(r"([0-9]+)% more", found[0])[1]) if found else 0

    text = ENGLISH.read_bytes()
    assert (
        excess(slpviz.compress(text))
        == excess(slpviz.load(real_files.FOLDER / "navarro-char" / "utf8.txt.R"))
        == 0
    )
    assert excess(slpviz.compress(text, "lz78")) > excess(slpviz.compress(text, "lz77")) > 30
    assert redundancy.most_stabbed_grams(reference.paper(), 3) == [("aba", 3, 2), ("bab", 2, 3)]


def test_the_rule_table():
    table = rule_table.RuleTable(slp := reference.paper(), Boundaries(slp, 3))
    assert table.dup.tolist() == [0, 0, 0, 2, 2, 0, 0]
    assert (table.depth.tolist(), table.users.tolist()) == ([3, 3, 2, 2, 1, 1, 0], [2, 1, 2, 2, 2, 1, 0])
    assert (table.search("bab").tolist(), table.search("X4").tolist()) == ([5, 6], [3])
    assert table.ordered(table.search(""), "vocc", 2).tolist() == [0, 1]


def test_a_hint_counts_all_the_differences_and_a_slip_between_blocks_blames_no_rule():
    text = (ENGLISH.read_bytes() * 100)[: 63 * 1501]
    original = b"e".join(text[at : at + 63] for at in range(0, len(text), 63))
    result = slpviz.check(slpviz.compress(text), against=original)
    assert "one symbol is missing every 64 symbols, 1,500 times" in only(result, "hint-periodic").message
    assert "all 1,500 differences" in only(result, "hint-same-symbol").message
    assert "hint-wrong-rule" not in codes(result)


def test_an_unrelated_original_is_not_laid_to_the_compressor():
    other = (real_files.FOLDER.parent / "clementine.txt").read_bytes()
    hint = only(slpviz.check(slpviz.compress(ENGLISH.read_bytes()), against=other), "hint-derailed")
    assert "a wrong original" in hint.message


def test_a_negative_id_is_shown_as_it_was_written():
    result = slpviz.check(([], [97, -128]), against=b"a\x80")
    assert "An unknown id is taken as" in only(result, "text-mismatch").message
    assert "no-suspect" not in codes(result)
    (failure,) = slpviz.check_compressor(
        lambda data: ([], np.frombuffer(data, np.int8)), seconds=8, alphabet=b"\x80", save=None
    ).failures
    assert failure.rules == ("S → -128",)


def test_a_text_in_a_grammars_place_is_told_where_it_goes(run):
    grammar = real_files.FOLDER / "sequitur" / "english.txt.seq"
    assert b"the text after --against" in run("check", ENGLISH, "--against", grammar).stderr
    assert b"goes after --text" in run("compare", grammar, ENGLISH, "--bounds").stderr


def test_a_count_that_names_no_rule_is_seen_to_be_a_run():
    result = slpviz.check(({256: (97, 300)}, [256, 98]), against=b"a" * 300 + b"b")
    assert only(result, "hint-run-pair").certain
