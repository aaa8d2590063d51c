"""Writing the text form, so that reading it back gives the same rules, names and symbols.

The result is in the plain form, which `plain` reads quickly, unless a run repeats several symbols or has a vast count.
"""

import itertools
import re

import numpy as np

from slpviz.formats import record_fields
from slpviz.formats.typed.tokens import is_plain_name
from slpviz.grammar import SLP, Alphabet, Grammar, NumberedNames
from slpviz.grammar.bodies import Bodies, show_count
from slpviz.grammar.doublings import own_names
from slpviz.grammar.names import PackedNames
from slpviz.support import progress
from slpviz.support.jit import kernel, kernel_helper

_LINE_WIDTH = 100  # bytes, at which a body goes on in an indented line
_INDENT = 3  # spaces on such a line, besides the one before each symbol
_MAX_STRING_LENGTH = 60  # symbols in one pair of quotes, so that a long text can be wrapped
_MAX_STEM_LENGTH = 100  # characters of a name in angle brackets, well within what the parser takes for one
_SPARE_BYTES = 8  # bounds the blanks, quotes, arrow and line ends that one symbol or one rule adds
_ESCAPES = {"\n": "\\n", "\t": "\\t", "\r": "\\r", '"': '\\"', "\\": "\\\\"}
_SPLITS_GROUP = re.compile(r"[()\[\]⟨⟩·⋅]")
_NO_POWER = -1
_NEWLINE = ord("\n")
_SPACE = ord(" ")
_QUOTE = ord('"')
_DASH = ord("-")
_GREATER = ord(">")


@progress.doing("writing the grammar")
def write(slp: SLP) -> dict[str, bytes]:
    r"""Return `{".slp": content}`. A text with records needs version 2 of the format. Runs need only 1.

    >>> import slpviz
    >>> print(write(slpviz.compress("ab\nab"))[".slp"].decode(), end="")
    %slpviz 1
    %symbols characters
    %start S
    R1 -> "ab"
    S -> R1 "\n" R1
    """
    grammar = slp.written
    names = _writable_names(grammar)
    rules = _format_rules(grammar, names)
    fields = record_fields.fields_of(grammar)
    version = 2 if fields else 1
    head = f"%slpviz {version}\n%symbols {grammar.alphabet.kind}\n%start {names[grammar.start]}\n"
    if fields:
        head += record_fields.as_lines(fields)
    return {".slp": head.encode() + rules}


def _format_rules(grammar: Grammar, names: PackedNames) -> bytes:
    """Return the rules' lines. Each name, group, terminal and count is formatted only once, as a *token*."""
    bodies = grammar.as_written
    is_terminal = bodies.symbols < 0  # a body holds a terminal as ~value, and a rule as its index
    values, value_ranks = np.unique(~bodies.symbols[is_terminal], return_inverse=True)
    terminals = [_format_terminal(value, grammar.alphabet) for value in values.tolist()]
    counts, count_ranks = np.unique(bodies.run_counts, return_inverse=True)
    powers = [f"^{show_count(count)}" for count in counts.tolist()]
    tokens = names.extended(
        PackedNames.of([*_format_groups(bodies, names, grammar.alphabet), *terminals, *powers])
    )
    symbols = bodies.symbols.copy()
    symbols[is_terminal] = bodies.body_count + value_ranks
    item_powers = np.full(len(symbols), _NO_POWER)
    item_powers[bodies.run_indexes] = bodies.body_count + len(terminals) + count_ranks

    token_sizes = tokens.ends - tokens.begins
    token_bytes = (
        token_sizes[symbols].sum() + token_sizes[item_powers[bodies.run_indexes]].sum() + token_sizes.sum()
    )
    out = np.empty(int(token_bytes) + _SPARE_BYTES * (len(symbols) + bodies.rule_count), np.uint8)
    max_string = 0 if grammar.alphabet.separator else _MAX_STRING_LENGTH
    size = _lay_out(
        bodies.offsets[: bodies.rule_count + 1], symbols, item_powers, bodies.body_count,
        tokens.data, tokens.begins, tokens.ends, max_string, out,
    )  # fmt: skip
    return out[:size].tobytes()


def _format_groups(bodies: Bodies, names: PackedNames, alphabet: Alphabet) -> list[str]:
    """Return each group as it stands before the ^ of a run, such as `"ab"` or `(A^2 "b")`."""
    groups: list[str] = []

    def is_text(item: int) -> bool:
        return bodies.symbols[item] < 0 and bodies.count_at(item) is None and not alphabet.separator

    def format_terminals(symbols: list[int]) -> str:
        text = "".join(_format_terminal(~symbol, alphabet) for symbol in symbols)
        return text if alphabet.separator else f'"{text}"'

    def format_item(item: int) -> str:
        symbol = int(bodies.symbols[item])
        count = bodies.count_at(item)
        power = "" if count is None else f"^{show_count(count)}"
        if symbol < 0:
            return format_terminals([symbol]) + power
        return (names[symbol] if symbol < bodies.rule_count else groups[symbol - bodies.rule_count]) + power

    for group in bodies.groups:  # the inner ones come first
        parts: list[str] = []
        for is_string, items in itertools.groupby(bodies.items_of(group), is_text):
            if is_string:
                parts.append(format_terminals(bodies.symbols[list(items)].tolist()))
            else:
                parts += map(format_item, items)
        groups.append(parts[0] if len(parts) == 1 and is_string else f"({' '.join(parts)})")
    return groups


def _writable_names(grammar: Grammar) -> PackedNames:
    """Return the rules' names. One that the parser would split, or take for something else, goes in angle brackets."""
    rule_count = grammar.as_written.rule_count
    own = own_names(grammar)
    if isinstance(own, NumberedNames):
        return own.packed(rule_count)
    names = [own[rule] for rule in range(rule_count)]
    taken = set(names)
    for rule, name in enumerate(names):
        # Beside a ^ or a group's parenthesis, the parser would cut a name at a bracket or a centered dot.
        may_be_cut = grammar.runs is not None and not name.startswith("<") and _SPLITS_GROUP.search(name)
        if may_be_cut or not is_plain_name(name):
            names[rule] = _bracketed_name(name, rule, taken)
            taken.add(names[rule])
    return PackedNames.of(names)


def _bracketed_name(name: str, rule: int, taken: set[str]) -> str:
    """Return the first that is free of <name>, <name′>, and <name 9> with numbers from just past the rule's."""
    stem = re.sub(r"[^\w^()\[\],. ]", "_", name).strip()[:_MAX_STEM_LENGTH] or "_"
    for candidate in (f"<{stem}>", f"<{stem}′>"):
        if candidate not in taken:
            return candidate
    number = rule + 2  # as people count, the rule's own number is rule + 1
    while f"<{stem} {number}>" in taken:
        number += 1
    return f"<{stem} {number}>"


def _format_terminal(value: int, alphabet: Alphabet) -> str:
    """Return a terminal's token. A character or a byte has no quotes yet, since it will share them with others."""
    if alphabet.kind == "words":
        return '"' + "".join(_escape(character, as_byte=False) for character in alphabet.words[value]) + '"'
    if alphabet.separator:
        return f"[{value}]"
    return _escape(chr(value), as_byte=alphabet.kind == "bytes")


def _escape(character: str, as_byte: bool) -> str:
    """Return a character as it is written in quotes. With `as_byte` it stands for a byte, so only ASCII stays."""
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character.isprintable() and (character.isascii() or not as_byte):
        return character
    return f"\\x{ord(character):02x}" if ord(character) < 256 else f"\\U{ord(character):08x}"


@kernel
def _lay_out(
    offsets: np.ndarray,
    symbols: np.ndarray,
    powers: np.ndarray,
    first_terminal: int,
    data: np.ndarray,
    begins: np.ndarray,
    ends: np.ndarray,
    max_string: int,
    out: np.ndarray,
) -> int:
    """Write the rules to `out`, and return how many bytes that took.

    Rule r's body is `symbols[offsets[r]:offsets[r + 1]]`. Each symbol there is the number of a token, and token k is
    the bytes `data[begins[k]:ends[k]]`. The rules' names come first, and the terminals begin at `first_terminal`. Up
    to `max_string` terminals share a pair of quotes. If it is 0, no quotes are added. `powers` has, for each symbol,
    the token that makes it a run, or `_NO_POWER`.
    """
    rule_count = len(offsets) - 1
    size = 0
    for rule in range(rule_count):
        line_begin = size
        size = _copy(data, begins[rule], ends[rule], out, size)
        out[size] = _SPACE
        out[size + 1] = _DASH
        out[size + 2] = _GREATER
        size += 3
        index = offsets[rule]
        body_end = offsets[rule + 1]
        if index == body_end:
            out[size] = _SPACE
            out[size + 1] = _QUOTE
            out[size + 2] = _QUOTE
            size += 3
        while index < body_end:
            # The next item is one token, or a string of them: `symbols[index:item_end]`, of `width` bytes.
            is_string = max_string > 0 and symbols[index] >= first_terminal
            power = powers[index]
            item_end = index + 1
            width = ends[symbols[index]] - begins[symbols[index]]
            if is_string:
                width += 2  # the quotes
                last_end = min(body_end, index + max_string) if power == _NO_POWER else item_end
                while (
                    item_end < last_end
                    and symbols[item_end] >= first_terminal
                    and powers[item_end] == _NO_POWER
                ):
                    width += ends[symbols[item_end]] - begins[symbols[item_end]]
                    item_end += 1
            if size - line_begin + width >= _LINE_WIDTH:
                out[size] = _NEWLINE
                size += 1
                line_begin = size
                out[size : size + _INDENT] = _SPACE
                size += _INDENT
            out[size] = _SPACE
            size += 1
            if is_string:
                out[size] = _QUOTE
                size += 1
            for token in symbols[index:item_end]:
                size = _copy(data, begins[token], ends[token], out, size)
            if is_string:
                out[size] = _QUOTE
                size += 1
            if power != _NO_POWER:
                size = _copy(data, begins[power], ends[power], out, size)
            index = item_end
        out[size] = _NEWLINE
        size += 1
    return size


@kernel_helper
def _copy(data: np.ndarray, begin: int, end: int, out: np.ndarray, size: int) -> int:
    """Append `data[begin:end]` to `out[:size]`, and return the new size."""
    for k in range(end - begin):
        out[size + k] = data[begin + k]
    return size + end - begin
