"""Inputs whose cost once grew faster than their size. `test_findings.py` holds each to linear growth.

To keep a finding of the fuzzer's, paste its line here under a name that says what it is.
"""

from tests.fuzz.growth import Family

_RECORDS = b'%slpviz 2\n%symbols bytes\n%start S\n%records "dna"\n'
_IZFLARE = b"[Grammar detail]\nAlphabet :"

# Each has the number of copies at which the fault was plain to see. Small numbers keep the test quick.
STEPS = {
    "blank lines after an @": (Family("text detect", b"@kit", b"\n", b"see you"), 4),
    "CRLF words after an @": (Family("text detect", b"@name\r\n", b"word\r\n", b"see you"), 3),
    "blank lines after a FASTA header": (Family("text detect", b">r\n", b"\n", b"ACGT\n"), 300),
    "blanks inside a FASTA line": (Family("dna", b">r \nAC", b" ", b"GT\n"), 300),
    "named records": (Family("large slp", _RECORDS, b'%record "r"\n', b'S -> "A\\n"\n'), 200),
    "blank lines in a large .slp": (Family("large slp", b"%slpviz 1\n", b"\n", b"S -> ab\n"), 300),
    "CRLF comments in a large .slp": (Family("large slp", b"", b"# c\r\n", b"oops"), 3),
    "blank lines before any rules": (Family("detect", b"", b"\n", b"x"), 300),
    "titles": (Family("paste", b"", b"Title@N@:\n", b"S -> ab"), 60),
    "unclosed quotes": (Family("paste", b"S -> ", "‘aaaaaaaa ".encode()), 50),
    "escaped quotes": (Family("paste", b'S -> "', b'\\"'), 100),
    "LaTeX line breaks": (Family("paste", b"S \\to a ", b"\\\\[" + b" " * 300), 20),
    "start lines": (Family("numbers", b"256 -> 97 98\n", b"S -> 256" + b" " * 150 + b"\n"), 150),
    "blanks in a Sequitur listing": (Family("sequitur", b"0 -> a b\n", b" ", b"x\n"), 300),
    "blank lines in an MR-RePair header": (Family("detect", b"5\n", b"\n", b"2\n", b"\n", b"x"), 30),
    "blank lines under an izflare heading": (Family("izflare-print", _IZFLARE, b"\n", b"x"), 300),
    "a long JSON integer": (Family("izflare-print", _IZFLARE + b"\n[", b"9", b"]"), 3000),
}

MEMORY = {
    "short lines of FASTA": (Family("dna", b">r\n", b"\n"), 200_000),
    "short lines of joined FASTA": (Family("fasta", b"", b">\n"), 100_000),
    "a long name": (Family("paste", b"S -> <a>\n", b"a", b" -> b"), 50_000),
    "blank lines between rules": (Family("paste", b"S -> a", b"\n", b"A -> b"), 50_000),
    "one fault many times in a rule": (Family("paste", b"S -> a", b" |"), 8_000),
    "rules that are defined twice": (Family("paste", b"", b"S=a\n"), 3_000),
    "a long numbered rule": (Family("detect", b"256 -> 97 98\n257 ->", b" 1", b"\n"), 20_000),
    "many short rules": (Family("paste", b"start: X7\nX7 -> a\n", b"X@N@ -> b\n"), 6_000),
    "many short comments": (Family("numbers", b"256 -> 97 98\n", b"#\r\n", b"S -> 256"), 200_000),
    "many LaTeX arrows": (Family("paste", b"S", b"\\to"), 20_000),
    "many Sequitur rules": (Family("detect", b"", b"@N@ -> 1 1\n", b"0 -> 1 1\n1 -> a b\n"), 4_000),
    "many arrows among numbers": (Family("numbers", b"256 -> 97 98\n", b"ab=", b"\nS -> 256"), 100_000),
    "nested powers": (Family("paste", b"S -> ", b"(", b"a", b"b)^3"), 22),
}
