"""Writing the text form, so that reading it back gives the same rules, names and symbols."""

import itertools
import re
from collections.abc import Iterator

from slpviz.formats.typed.tokens import NAME, VERSION
from slpviz.grammar import SLP, Alphabet, Grammar

_WIDTH, _LONGEST_STRING = 100, 60
_ESCAPES = {"\n": "\\n", "\t": "\\t", "\r": "\\r", '"': '\\"', "\\": "\\\\"}


def write(slp: SLP) -> dict[str, bytes]:
    return {".slp": as_text(slp.written).encode()}


def as_text(grammar: Grammar) -> str:
    names = _writable_names(grammar)
    lines = [f"%slpviz {VERSION}", f"%symbols {grammar.alphabet.kind}", f"%start {names[grammar.start]}"]
    symbols, offsets = grammar.symbols.tolist(), grammar.offsets.tolist()
    for rule, (begin, end) in enumerate(itertools.pairwise(offsets)):
        lines.append(f"{names[rule]} ->" + ("" if end > begin else ' ""'))
        for token in _tokens(symbols[begin:end], names, grammar.alphabet):
            if len(lines[-1]) + len(token) >= _WIDTH:
                lines.append("   ")
            lines[-1] += " " + token
    return "\n".join(lines) + "\n"


def _writable_names(grammar: Grammar) -> list[str]:
    """A name that the parser would split, or take for something else, goes in angle brackets."""
    names = [grammar.names[rule] for rule in range(grammar.rule_count)]
    taken = set(names)
    for rule, name in enumerate(names):
        odd = re.search(r"^[%\[]|[\\$]|_\{|^\(", name) or not name.isprintable()
        if odd or not NAME.fullmatch(name):
            stem = re.sub(r"[^\w^()\[\],. ]", "_", name).strip()[:100] or "_"
            tries = (
                f"<{stem}{'′' * primes}>" if primes < 2 else f"<{stem} {rule + primes}>"
                for primes in itertools.count()
            )
            names[rule] = next(attempt for attempt in tries if attempt not in taken)
            taken.add(names[rule])
    return names


def _tokens(side: list[int], names: list[str], alphabet: Alphabet) -> Iterator[str]:
    for is_terminal, group in itertools.groupby(side, lambda symbol: symbol < 0):
        if not is_terminal:
            yield from (names[symbol] for symbol in group)
            continue
        values = [~symbol for symbol in group]
        if alphabet.kind == "words":
            yield from (_quoted(list(map(ord, alphabet.words[value])), False) for value in values)
        elif alphabet.separator:
            yield from (f"[{value}]" for value in values)
        else:
            for at in range(0, len(values), _LONGEST_STRING):
                yield _quoted(values[at : at + _LONGEST_STRING], alphabet.kind == "bytes")


def _quoted(values: list[int], as_bytes: bool) -> str:
    def written(value: int) -> str:
        if chr(value) in _ESCAPES:
            return _ESCAPES[chr(value)]
        if chr(value).isprintable() and not (as_bytes and value > 127):
            return chr(value)
        return f"\\x{value:02x}" if value < 256 else f"\\U{value:08x}"

    return '"' + "".join(map(written, values)) + '"'
