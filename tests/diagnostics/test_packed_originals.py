"""An original is recognised in any packing and encoding that a text can be read from."""

import bz2
import lzma

import pytest

import slpviz

TEXT = (
    "GET /index.html\n" * 400 + "сервер не отвечает\n"
)  # the letters come after the opening that is compared


@pytest.mark.parametrize("mode", ["characters", "words"])
@pytest.mark.parametrize(("codec", "name"), [("cp1251", "Windows-1251"), ("koi8-r", "KOI8-R")])
def test_an_original_in_another_encoding(mode, codec, name):
    slp = slpviz.compress(TEXT, symbols=mode)
    result = slpviz.check(slp, against=lzma.compress(TEXT.encode(codec)))
    assert result.ok and any(name in finding.message for finding in result.findings)
    assert not slpviz.check(slp, against=TEXT.replace("GET", "PUT", 1).encode(codec)).ok


@pytest.mark.parametrize("mode", ["bytes", "characters", "words"])
@pytest.mark.parametrize("data", [b"caf\xe9 noir", b"caf\xc3\xa9 \xff", "\ufeffa b\n\ufeffa b".encode()])
def test_a_file_is_the_original_of_what_was_made_of_it(mode, data):
    for original in (data, bz2.compress(data)):
        assert slpviz.check(slpviz.compress(original, symbols=mode), against=original).ok
