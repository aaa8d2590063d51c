import json
from pathlib import Path

import pytest
import tokenizers

import slpviz

FOLDER = Path(__file__).parents[1] / "data" / "tokenizers"
MILL, TEXT = FOLDER / "mill.tokenizer.json", (FOLDER / "mill.txt").read_bytes().decode()


def token_texts(slp):
    grammar = slp.written
    return [
        slp.alphabet.decode(
            slp.values(0, slp.lengths[slp.rule_of[symbol]], slp.rule_of[symbol])
            if symbol >= 0
            else ~symbol[None]
        )
        for symbol in grammar.body(grammar.start)
    ]


def test_the_start_sequence_is_the_tokens_and_the_rules_are_merges():
    slp, settings = slpviz.compress(TEXT, tokenizer=MILL), json.loads(MILL.read_bytes())
    grammar, ids = slp.written, json.loads((FOLDER / "mill.ids.json").read_bytes())
    ids = ids["ids"] if isinstance(ids, dict) else ids
    assert slp.expand() == TEXT.encode()
    names = [grammar.show_symbol(symbol) for symbol in grammar.body(grammar.start)]
    assert [name[0] == "T" and int(name[1:]) for name in names] == [id > 255 and id for id in ids]
    tokens = {f"T{id}": token for token, id in settings["model"]["vocab"].items()}
    merges = [(left + right, len(left)) for left, right in settings["model"]["merges"]]
    made = [
        (
            tokens[grammar.names[rule]],
            1 if (left := grammar.body(rule)[0]) < 0 else slp.length_of(grammar.names[left]),
        )
        for rule in range(grammar.start)
    ]
    assert made == [merge for merge in merges if merge in made]


def written(tmp_path, merges, letters, model=None, **parts):
    """A tokenizer.json in the layout that every version of the library reads."""
    prefix = (model or {}).get("continuing_subword_prefix", "")
    tokens = [*letters, *(left + right.removeprefix(prefix) for left, right in merges)]
    bpe = {"type": "BPE", "vocab": {token: id for id, token in enumerate(tokens)}, "merges": merges} | (
        model or {}
    )
    (file := tmp_path / "t.json").write_text(json.dumps({"version": "1.0", "model": bpe} | parts))
    return file


def test_characters_a_space_in_front_and_special_tokens(tmp_path):
    flags = dict.fromkeys(("single_word", "lstrip", "rstrip", "normalized"), False)
    file = written(
        tmp_path,
        [["b", "é"], ["▁", "a"], ["▁a", "bé"]],
        "▁abé",
        pre_tokenizer={"type": "Metaspace", "replacement": "▁", "prepend_scheme": "first", "split": True},
        added_tokens=[{"id": 7, "content": "<end>", "special": True} | flags],
        truncation={"direction": "Right", "max_length": 2, "strategy": "LongestFirst", "stride": 0},
    )
    slp = slpviz.compress("abé ab<end>", tokenizer=file)
    assert token_texts(slp) == [" abé", " a", "b", "<end>"]
    assert (
        slp.written.show_body(slp.written.names.find("T6")),
        "puts a space in front" in slp.notices[0],
    ) == ("T5 T4", True)


def test_marks_inside_a_word_and_bytes_to_fall_back_on(tmp_path):
    file = written(
        tmp_path, [["##b", "##b"], ["a", "##bb"]], ["a", "##a", "##b"], {"continuing_subword_prefix": "##"}
    )
    assert token_texts(slpviz.compress("abbabb", tokenizer=file)) == ["abb", "a", "bb"]
    file = written(
        tmp_path,
        [["é", "a"]],
        ["é", "a", *(f"<0x{byte:02X}>" for byte in range(256))],
        {"byte_fallback": True},
    )
    assert token_texts(slpviz.compress("éaüé", tokenizer=file)) == [
        "éa".encode(),
        b"\xc3",
        b"\xbc",
        "é".encode(),
    ]


def test_the_library_s_own_newest_layout(tmp_path):
    tokenizers.Tokenizer.from_file(str(MILL)).save(str(tmp_path / "t.json"))
    assert token_texts(slpviz.compress("é " + TEXT, tokenizer=tmp_path / "t.json")) == token_texts(
        slpviz.compress("é " + TEXT, tokenizer=MILL)
    )


def test_white_space_that_a_tokenizer_drops_stands_between_its_tokens():
    slp = slpviz.compress("low lower lowest low\n", tokenizer=FOLDER / "low.tokenizer.json")
    assert token_texts(slp) == ["low", " ", "lower", " ", "lowe", "st", " ", "low", "\n"]
    assert "drops white space" in slp.written.findings[0].message


@pytest.mark.parametrize("text", [" \tab\r\n\r\nab\u00a0é\u3000 ", " ", "", "ab,ab"])
@pytest.mark.parametrize("pre_tokenizer", ["Whitespace", "WhitespaceSplit", "BertPreTokenizer", None])
@pytest.mark.parametrize("byte_fallback", [False, True])
def test_any_dropped_white_space_comes_back(tmp_path, text, pre_tokenizer, byte_fallback):
    parts = (
        {"pre_tokenizer": {"type": pre_tokenizer}} if pre_tokenizer else {}
    )  # else the vocabulary lacks it
    file = written(tmp_path, [["a", "b"]], "abé,", {"byte_fallback": byte_fallback}, **parts)
    assert slpviz.compress(text, tokenizer=file).expand() == (text.encode() if byte_fallback else text)


def test_a_tokenizer_that_changes_the_text_or_is_no_bpe(tmp_path):
    for parts in ({}, {"pre_tokenizer": {"type": "Whitespace"}}):
        file = written(tmp_path, [["a", "a"]], "aA ", normalizer={"type": "Lowercase"}, **parts)
        with pytest.raises(slpviz.SlpError, match=r"changes the text, .* at character 4, "):
            slpviz.compress("a aA a", tokenizer=file)
    for text, model, message in (
        ("a", {"type": "WordPiece"}, "is WordPiece, not BPE"),
        ("a", {"merges": 7}, "may be damaged"),
        (b"\xff", {}, "reads UTF-8"),
        (["a"], {}, "cuts the text itself"),
    ):
        with pytest.raises(slpviz.SlpError, match=message):
            slpviz.compress(text, tokenizer=written(tmp_path, [], "a", model))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("mill-merges.txt", "a merges.txt"),
        ("mill.model", "minbpe model"),
        ("mill.tiktoken", ".tiktoken file"),
    ],
)
def test_other_merge_files_are_named_with_what_to_do(name, message):
    for use in (slpviz.load, lambda file: slpviz.compress("a", tokenizer=file)):
        with pytest.raises(slpviz.SlpError, match=message):
            use(FOLDER / name)


def test_from_the_command(run):
    assert b"--tokenizer tokenizer.json" in run("expand", MILL).stderr
    assert b" tokens: " in run("compress", FOLDER / "mill.txt", "--tokenizer", MILL, "-o", "m.slp").stderr
    assert run("compare", "m.slp", "--text", FOLDER / "mill.txt").returncode == 0
    assert run("compress", "-", "--tokenizer", MILL, "-o", "-").stdout.endswith(b'S -> ""\n')
