"""Texts that are not plain UTF-8."""

import codecs
import gzip
import random
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

import slpviz
from slpviz.formats import encodings
from slpviz.formats.original_encoding import decode_like
from slpviz.formats.texts import guess_mode, read_text

RUSSIAN = "Сегодня утром сервер не отвечал на запросы, и мы долго искали причину в журнале ошибок.\n"
JAPANESE = "今朝はサーバーが応答しなかったので、私たちはログの中で原因を長い間探しました。\n"
FOREIGN = {
    "cp1251": RUSSIAN,
    "koi8-r": RUSSIAN,
    "cp866": RUSSIAN,
    "cp932": JAPANESE,
    "euc_jp": JAPANESE,
    "iso2022_jp": JAPANESE,
    "gb18030": "今天早上服务器没有响应，我们在错误日志里找了很长时间才发现问题的原因。\n",
    "big5": "今天早上伺服器沒有回應，我們在錯誤記錄裡找了很長時間才發現問題的原因。\n",
    "cp949": "오늘 아침에 서버가 응답하지 않아서 우리는 오류 기록에서 원인을 오랫동안 찾았습니다.\n",
    "cp1253": "Σήμερα το πρωί ο διακομιστής δεν απαντούσε και ψάχναμε για πολλή ώρα την αιτία στο αρχείο.\n",
}
WESTERN = [
    "café",
    "Il a dit «\xa0été\xa0» à Noël.\n",
    "café noir café noir\r\n",
    "„Das ist groß“, sagte er – und ging über die Straße…\n",
    "Päivää! Älä määrää häntä, hän pääsee kyllä.\n" * 20,
    "Þýðingin á þessu orði er góð.\n" * 20,
    "¿Qué pasó? ¡Mañana! 5 € ± 2 °C, l’été\n" * 20,
]
ASCII_LOG = "GET /index.html 200\n" * 10_000  # longer than any sample


def read(data, mode="characters", encoding=None):
    text = read_text(data, "x", mode, encoding=encoding)
    return text.alphabet.decode(text.symbols), text.encoding, " ".join(text.notices)


@pytest.mark.parametrize("text", WESTERN)
@pytest.mark.parametrize("before", ["", ASCII_LOG], ids=["alone", "late"])
def test_windows_1252_is_read_with_a_notice_and_no_other_suggestion(text, before):
    data = (before + text).encode("cp1252")
    symbols, encoding, notice = read(data)
    assert (symbols, encoding, guess_mode(data, "x")) == (before + text, "Windows-1252", "characters")
    assert "Windows-1252" in notice and "--encoding" not in notice


def test_a_word_of_a_windows_file_is_counted():
    data = b"caf\xe9 noir caf\xe9 noir\r\n"
    assert slpviz.count_gram(slpviz.compress(data, symbols="words"), ("café",)) == 2
    assert "--symbols characters" in read(data, "bytes")[2]


@pytest.mark.parametrize("codec", FOREIGN)
def test_another_encoding_is_suggested_and_then_read(codec):
    text = FOREIGN[codec]
    data = text.encode(codec)
    assert guess_mode(data, "x") == "characters"
    assert f"choose --encoding {codec}." in read(data)[2]
    assert read(gzip.compress(data), encoding=codec) == (text, encodings.MENU[codec], "")


@pytest.mark.parametrize("codec", ["cp1251", "cp932", "gb18030"])
def test_the_suggestion_finds_foreign_lines_late_in_a_log_and_in_one_long_line(codec):
    assert encodings.suggest((ASCII_LOG + FOREIGN[codec]).encode(codec)) == codec
    assert encodings.suggest(("x" + FOREIGN[codec].strip() * 1000).encode(codec)) == codec


@pytest.mark.parametrize(
    ("data", "expected", "places"),
    [
        ("é ü\n".encode() + b"a\xffb\n" + "日本".encode(), "é ü\na\ufffdb\n日本", "1 place"),
        ("é\n".encode() + b"\xfe\xff \x81", "é\n\ufffd\ufffd \ufffd", "3 places"),
        ("a\n日本".encode()[:-1], "a\n日\ufffd", "1 place"),
        ("a\ncafé".encode()[:-1], "a\ncaf\ufffd", "1 place"),
        ("a\n😀".encode()[:-1], "a\n\ufffd", "1 place"),
        (codecs.BOM_UTF8 + b"a\ncaf\xe9 noir", "a\ncaf\ufffd noir", "1 place"),
        (b"a\n\xff" + (ASCII_LOG + "é").encode(), "a\n\ufffd" + ASCII_LOG + "é", "1 place"),
    ],
    ids=range(7),
)
def test_utf8_with_stray_bytes_stays_utf8(data, expected, places):
    symbols, encoding, notice = read(data)
    assert (symbols, encoding, guess_mode(data, "x")) == (expected, "UTF-8", "characters")
    assert places in notice and "line 2" in notice


@pytest.mark.parametrize("codec", ["utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_wide_encodings_need_no_option_and_may_be_cut_off(codec):
    data = "café noir\n".encode(codec)
    assert (read(data)[0], guess_mode(data, "x")) == ("café noir\n", "characters")
    assert read(data, encoding=codec[:6])[:2] == ("café noir\n", codec[:6].upper())
    symbols, _, notice = read(data[:-1])
    assert symbols == "café noir\ufffd" and "cut off" in notice


@pytest.mark.parametrize(
    "encoding", ["klingon", "", "base64", "rot13", "zlib", "punycode", "undefined", "a\0b"]
)
@pytest.mark.parametrize("mode", ["bytes", "characters", "dna"])
def test_an_unknown_encoding_is_an_error(encoding, mode):
    with pytest.raises(slpviz.SlpError, match=r"there is no text encoding .* cp1251"):
        read(b"ACGT", mode, encoding)


def test_each_encoding_of_the_menu_is_known_by_both_of_its_names():
    for codec, name in encodings.MENU.items():
        assert encodings.codec_of(codec) == encodings.codec_of(name) == codec


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"a\nb\xe9c", "utf-8", "x, line 2, byte offset 3: this is not UTF-8. Choose another"),
        (b"a\n" + JAPANESE.encode("cp932"), "utf-8", "line 2, byte offset 2: .* choose --encoding cp932"),
        ("a\né".encode(), "ascii", "line 2, byte offset 2: this is not ASCII. .* choose --encoding utf-8"),
        ("a\n\ud800b".encode("utf-16", "surrogatepass"), None, "line 2, byte offset 6: this is not UTF-16"),
    ],
)
def test_bytes_that_do_not_fit_are_an_error_with_their_place(data, encoding, message):
    with pytest.raises(slpviz.SlpError, match=message):
        read(data, encoding=encoding)


def test_an_encoding_that_cannot_be_meant_gets_a_notice():
    assert "choose --encoding utf-8" in read(RUSSIAN.encode(), encoding="koi8-r")[2]
    assert read(b"\xe9", "bytes", "cp1251")[:2] == (b"\xe9", "")
    assert "choose --symbols characters" in read(b"\xe9", "bytes", "cp1251")[2]


@pytest.mark.parametrize("size", [100, 1000, 100_000])
def test_binary_data_is_no_text(size):
    for seed in range(20):
        data = random.Random(seed).randbytes(size)
        assert guess_mode(data, "x") == guess_mode(data.replace(b"\0", b""), "x") == "bytes"
        with pytest.raises(slpviz.SlpError, match="--symbols bytes"):
            read(data)


def test_nuls_that_pad_lines_do_not_make_a_text_binary():
    line = b"started the server"
    for data in (line + b"\0\r\n" + line, line + b"\n" + b"\0" * 4096 + line):
        assert guess_mode(data, "x") == "characters"
    for data in (b"\n\0\0\0" * 10, b"a\0\0\0b\0\0\0\n\0\0\0" * 10, b"\0" * 100, b"\0".join([line] * 3)):
        assert guess_mode(data, "x") == "bytes"


def test_a_pdf_is_no_text_even_if_it_is_nearly_all_ascii():
    assert guess_mode(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n" + b"1 0 obj\nendobj\n" * 100, "x") == "bytes"


@given(st.binary(max_size=40), st.sampled_from([b"", codecs.BOM_UTF8, codecs.BOM_UTF16_BE, b"a\0b\0c\0d\0"]))
def test_what_is_guessed_to_be_characters_can_be_read_so(data, beginning):
    if guess_mode(beginning + data, "x") == "characters":
        read(beginning + data)


def test_a_byte_order_mark_between_joined_files():
    for joined in ("\ufeffthe cat\n" * 2, "\ufeffthe cat" * 2):
        words, _, notice = read(joined.encode(), "words")
        assert words == ("the", "cat", "the", "cat") and "byte-order mark" in notice
    symbols, _, notice = read("a\n\ufeffb".encode())
    assert symbols == "a\n\ufeffb" and "line 2 has an invisible byte-order mark" in notice


@pytest.mark.parametrize("mode", ["characters", "words"])
@pytest.mark.parametrize("word", ["café", "Việt", "한국", "がく", "мой"])
def test_two_spellings_of_a_letter_get_a_notice(word, mode):
    in_parts = unicodedata.normalize("NFD", word)
    assert "mixes two spellings" in read(f"{word} x {in_parts}".encode(), mode)[2]
    for consistent in (word, in_parts):
        assert read(f"{consistent} x {consistent}".encode(), mode)[2] == ""


def test_an_accent_with_no_single_character_is_no_second_spelling():
    assert read("é q\u0301 नदी के".encode())[2] == ""


@pytest.mark.parametrize("mode", ["characters", "words"])
@pytest.mark.parametrize("codec", ["cp1251", "koi8-r", "cp932", "gb18030", "cp1252"])
def test_the_encoding_of_an_original_is_found_from_its_grammar(codec, mode):
    text = ASCII_LOG[:6000] + FOREIGN.get(codec, WESTERN[2])
    slp = slpviz.compress(text, symbols=mode)
    assert decode_like(text.encode(codec), slp)[:2] == (text, encodings.MENU[codec])
    assert decode_like(text.encode(), slp) is None
    assert decode_like(text.encode(codec), slpviz.compress("other letters", symbols=mode)) is None
