"""`open_input` tells grammars, sound or damaged, from plain files."""

import contextlib
import gzip
import json
import math
import random
from dataclasses import replace

import pytest

import slpviz
from slpviz import formats
from slpviz.formats import detect, writing
from slpviz.formats.opening import ReadOptions, open_input
from slpviz.formats.source import Source, from_bytes, from_path
from slpviz.formats.writing import WRITERS
from slpviz.grammar import Grammar, to_slp
from slpviz.support.errors import SlpError
from tests import real_files
from tests.formats.test_detection import UNRELATED_FILES

WORDS = (real_files.FOLDER.parent / "clementine.txt").read_text("utf-8").split()
TYPED_FILES = sorted((real_files.FOLDER.parent / "typed").iterdir())
# How to write line k of each kind of plain file. Each looks like a grammar for a line or two.
LINE_WRITERS = {
    "times.log": lambda k, rng: f"{k // 3600:02}:{k // 60 % 60:02}:{k % 60:02} {rng.choice(WORDS)} done",
    "levels.log": lambda k, rng: f"{rng.choice(['INFO', 'WARN'])}: request {k} served",
    "packets.log": lambda k, rng: f"10.0.0.{rng.randrange(250)} -> 10.0.1.{rng.randrange(250)} TCP",
    "a.properties": lambda k, rng: f"app.option{k}=some words",
    "events.jsonl": lambda k, rng: json.dumps({"id": k, "rules": ["a"], "start": "now"}),
    "shape.json": lambda k, rng: f"{'' if k else '[['}[{rng.random():.3f}, {rng.random():.3f}],",
    "indexed.csv": lambda k, rng: f"{k},{rng.randrange(200) + k % 2 * 500}",
    "sampled.dat": lambda k, rng: f"{10 * k} {rng.randrange(200)}",
    "pixels.csv": lambda k, rng: ",".join(str(rng.randrange(256)) for _ in range(5)),
    "wave.txt": lambda k, rng: str(round(20 * math.cos(k / 9))),
    "missing.txt": lambda k, rng: str(-1 if k % 7 == 5 else 40 - k % 30),
}


def opened(data, name="file", **options):
    return open_input(
        from_bytes(data.encode() if isinstance(data, str) else data, name), ReadOptions(**options)
    )


def plain_file(name, line_count):
    rng = random.Random(0)
    return "".join(LINE_WRITERS[name](k, rng) + "\n" for k in range(line_count))


@pytest.mark.parametrize(
    ("data", "options", "symbols", "description"),
    [
        ("to be or not to be", {}, "characters", "text in UTF-8"),
        (gzip.compress(b"to be"), {}, "characters", "text in UTF-8, unpacked from gzip"),
        ("un café".encode("cp1252"), {}, "characters", "text in Windows-1252"),
        ("to be\nor not\n", {"records": "lines"}, "characters", "text in UTF-8, 2 records"),
        ("to be\nor not\n", {"symbols": "words"}, "words", "words in UTF-8"),
        (">a\nACGT\n>b\nGGTA\n", {}, "dna", "DNA, 2 records"),
        (">a\nMKVLEW\n", {}, "sequence", "sequences, 1 record"),
        (b"\0\1\2", {"symbols": "bytes"}, "bytes", "bytes"),
        ("S -> ab", {"symbols": "characters"}, "characters", "text in UTF-8"),
        (gzip.compress(b"S -> ab"), {}, None, "a grammar in the format slp, unpacked from gzip"),
        ("1 2\n3 4\n", {"format": "numbers"}, None, "a grammar in the format numbers"),
    ],
)
def test_what_an_input_is_read_as(data, options, symbols, description):
    result = opened(data, **options)
    assert (result.symbols, result.description, result.doubt) == (symbols, description, "")


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ("", {}, "file: the file is empty.$"),
        (b"\0\xff\xfe\xfd" * 9, {}, "binary data.*choose --symbols bytes"),
        (b"PK\x03\x04\0\0", {}, "zip archive"),
        ("S -> ab", {"format": "slp", "symbols": "bytes"}, "--format is for a grammar and --symbols"),
        ("S -> ab", {"format": "slp", "encoding": "cp1251"}, "--format is for a grammar and --encoding"),
        ("S -> ab", {"records": "lines"}, "--records is for a plain file, and file is a grammar"),
        ("A = B x\nB = A y", {"encoding": "cp1251"}, "--encoding is for a plain file"),
        ('{"start": "S", "rules": [{"name": "S", "side": [', {}, "cut short.*--symbols characters"),
    ],
)
def test_what_cannot_be_opened_says_why(data, options, message):
    with pytest.raises(slpviz.SlpError, match=message):
        opened(data, **options)


OTHER_TEXTS = {
    **{name: content for name, content in UNRELATED_FILES.items() if isinstance(content, str)},
    "parser.y": "%token A\n%start list\n%%\nlist: A\n | list A\n ;\n",
    "paper.tex": "%start of the paper\n\\begin{document}\nSome words.\n\\end{document}\n",
    "stub.yaml": '# The "License" says "AS IS".\nenabled: true\n',
}


@pytest.mark.parametrize("name", OTHER_TEXTS)
def test_an_ordinary_file_is_a_text(name):
    assert opened(OTHER_TEXTS[name], name).content.symbols.tobytes().decode() == OTHER_TEXTS[name]


@pytest.mark.parametrize("name", LINE_WRITERS)
def test_lines_that_look_like_rules_are_a_text_whether_opened_or_pasted(name):
    text = plain_file(name, 60)
    assert opened(text, name).symbols == opened(text, "").symbols == "characters"


@pytest.mark.parametrize("name", [*LINE_WRITERS, "one-line.txt"])
def test_a_large_plain_file_is_not_parsed(name, monkeypatch):
    text = plain_file(name, 9000) if name in LINE_WRITERS else "Note: " + "so it goes " * 9000
    monkeypatch.setattr(detect, "read_as", lambda format, source: pytest.fail(f"parsed as {format}"))
    assert opened(text, name).content.length == len(text)


def test_every_real_grammar_opens_as_it_loads_even_if_screened(monkeypatch):
    monkeypatch.setattr(detect, "_MIN_SCREENED_BYTES", 0)
    for file in [*real_files.SOUND, *TYPED_FILES]:
        source = from_path(file)
        loaded = formats.read(source)
        if loaded.rule_count > 1:
            grammar = open_input(source, ReadOptions()).content
            assert (grammar.format, grammar.symbols.tolist()) == (loaded.format, loaded.symbols.tolist()), (
                file
            )


LARGE_GRAMMARS = {
    "a long licence first": "# words\n" * 9000 + "S -> A A\nA -> ab\n",
    "a long start rule first": "song = " + "line " * 9000 + '\nline = "la"\n',
    "a wrapped start rule": "song =\n" + "  line line\n" * 9000 + 'line = "la"\n',
    "one rule": 'text = "oh" "' + "la" * 20000 + '"\n',
    "words first": "".join(f'phrase{k} = "{k}"\n' for k in range(3000))
    + f"all = {' '.join(f'phrase{k}' for k in range(3000))}\n",
    "one line": "X0 = a; " + "; ".join(f"X{k + 1} = X{k} b" for k in range(3000)),
    "a chain of numbers": "97 97\n" + "".join(f"{256 + k} 97\n" for k in range(9000)),
    "bytes first": "".join(f"{k * 7 % 256} {k // 256}\n" for k in range(9000))
    + " ".join(str(256 + k) for k in range(9000)),
    "a start sequence first": json.dumps({"start": [256] * 9000, "rules": [[97, 98]]}),
}


@pytest.mark.parametrize("name", LARGE_GRAMMARS)
def test_a_large_grammar_needs_no_suffix(name):
    data = LARGE_GRAMMARS[name].encode()
    assert to_slp(opened(data).content).expand() == to_slp(formats.read(Source("file", data))).expand()


def damaged_copies(data):
    lines = data.splitlines(keepends=True)
    middle = len(lines) // 2
    yield from (data[: len(data) * tenths // 10] for tenths in (3, 6, 9))
    yield b"".join(lines[: middle + 1])
    yield b"".join(lines[:middle] + lines[middle + 1 :])
    yield data[: len(data) // 2] + b"x" + data[len(data) // 2 + 1 :]


def test_a_damaged_grammar_is_never_a_text():
    sources = [
        from_path(file) for file in real_files.SOUND if file.name.startswith(("english", "mill", "sine"))
    ]
    for write in (writing.WRITERS["slp"], writing.WRITERS["json"]):
        (data,) = write(slpviz.compress(" ".join(WORDS))).values()
        sources.append(Source("written", data))
    assert len(sources) > 20
    for source in sources:
        for data in damaged_copies(source.data):
            try:
                content = open_input(replace(source, name="no suffix", data=data), ReadOptions()).content
            except slpviz.SlpError:
                continue
            assert isinstance(content, Grammar), (source.name, len(data))


@pytest.mark.parametrize(
    ("data", "format"),
    [
        ("X1 -> a\nX2 -> b\nX3 -> c\nX4 -> d\n", "slp"),
        ("97 98\n114 97\n256 257\n97 100\n258 99\n259 258\n260 x61\n262 32\n", "bigrepair-plainslp"),
        ("Usage\tRule\n 2\tR1 -> R2 x R2 y \n 2\tR2 -> a b c \n", "sequitur-java"),
        ("256,97,98\n257,99,97\n258,98,98\n259,100,97\n", "numbers"),
        (
            "".join(f'R{k} = "{k}"\n' for k in range(300))
            + "".join(f"R{300 + k} = R{k} R7\n" for k in range(9)),
            "slp",
        ),
        ("- `S` → `AAB`\n- `A` → `BB`\n- `B` →".encode()[:-1], "slp"),
        ("[Grammar construction]\nAlphabet size        : 7\n", "izflare-print"),
    ],
)
def test_the_remains_of_a_grammar_are_an_error_with_both_ways_on(data, format):
    with pytest.raises(slpviz.SlpError, match=f"cut short.*--format {format}.*--symbols characters"):
        opened(data)


@pytest.mark.parametrize(
    ("data", "symbols", "other_reading"),
    [
        ("97 98\n", None, "--symbols characters"),
        ("x = 1\n", None, "--symbols characters"),
        ("12 7\n90 4\n31 8\n", "characters", "--format bigrepair-plainslp"),
        ("X1 = a\nX2 = b\nX3 = c\nX4 = d\n", "characters", "--format slp"),
    ],
)
def test_an_ambiguous_file_names_the_other_reading_and_records_settle_it(data, symbols, other_reading):
    result = opened(data)
    assert result.symbols == symbols and other_reading in result.doubt and result.doubt in result.notices
    declared = opened(data, records="lines")
    assert (declared.symbols, declared.doubt) == ("characters", "")


@pytest.mark.parametrize(
    "rules",
    [
        "S -> A B",
        "A -> a\nB -> b\nC -> c\nD -> d",
        "A = ab\nB = cd",
        "256 -> 97 98\nS -> 256",
        "0 -> 1 1 \n1 -> a b ",
    ],
)
def test_pasted_rules_are_parsed_as_in_the_editor(rules):
    grammar, expected = opened(rules, "").content, formats.parse_grammar(rules)
    assert (grammar.symbols.tolist(), grammar.findings) == (expected.symbols.tolist(), expected.findings)


@pytest.mark.parametrize(
    ("text", "description"),
    [
        ("Note: buy milk", "text"),
        ("x = 1\ny = x + 2\nprint(y)", "text"),
        ("p->next = q;\nq->prev = p;\nreturn p;\n}", "text"),
        ("'one' => 1,\n'two' => 2,", "text"),
        (">a\nACGT", "DNA, 1 record"),
    ],
)
def test_other_pasted_text_is_a_text(text, description):
    assert opened(text, "").description == description


def test_pasted_equations_that_never_use_each_other_may_be_settings():
    assert "--symbols characters" in opened("K1=0.5\nK2=0.7\nK3=0.1\nK4=0.9", "").doubt


def test_slpviz_json_with_any_byte_of_its_opening_lost_is_no_text():
    data = WRITERS["json"](slpviz.compress("abracadabra abracadabra"))[".json"]
    damaged = [data[:offset] + data[offset + 1 :] for offset in range(data.index(b"\n"))]
    for content in [*damaged, data[:30]]:
        with contextlib.suppress(SlpError):
            assert open_input(Source("g.txt", content), ReadOptions()).symbols is None


def test_a_graphviz_edge_is_not_silently_a_rule():
    opened = open_input(Source("x.dot", b"digraph {\na -> b;\n}\n"), ReadOptions())
    assert "--symbols characters" in opened.doubt
    assert not open_input(Source("g.txt", b"S -> ab\n"), ReadOptions()).doubt
