"""The files of Kida's MR-RePair, which have one decimal number on each line.

The header is the text's length, the number of rules and the start sequence's length. Then come the rules, each
closed by -1, and the start sequence. Rule k has the id 256 + k. So "abab" is 4 1 2, then 97 98 -1, then 256 256.

The *start sequence* is the start rule's body, and an id below 256 is a byte.
"""

import itertools
import re

import numpy as np

from slpviz.formats.confidence import Confidence
from slpviz.formats.numbered import numbered_grammar, read_decimal_table
from slpviz.formats.source import Source
from slpviz.grammar import Grammar

_FIRST_ID = 256
_HEADER_SIZE = 3  # numbers
_END_OF_RULE = -1
_NUMBER_ON_A_LINE = rb"\s*([0-9]{1,18})[^\S\n]*\n"
_RULE = rb"(?:\s*-?[0-9]+(?=\s)){2,}?\s+-1\b"  # two numbers or more, and then -1
_OTHER_NEGATIVE = rb"-(?!1\b)[0-9]"
_MAX_DAMAGED_RULE_ENDS = 2
# A grammar has at most about one line for each symbol of its text. This allows for long ids and padded lines.
_MAX_BYTES_PER_SYMBOL = 16


def fits(source: Source) -> Confidence:
    """Any column of numbers begins like the header, so look for a first rule or an exact size as well."""
    header = re.match(_NUMBER_ON_A_LINE * _HEADER_SIZE, source.head)
    if not header:
        return Confidence.NONE
    text_length, rule_count, start_length = header.groups()
    if int(start_length) > int(text_length):  # each start symbol derives at least one byte
        return Confidence.NONE
    if int(rule_count) == 0:  # the start sequence is then the text itself
        return Confidence.POSSIBLE if start_length == text_length else Confidence.NONE
    if re.match(_RULE, source.head[header.end() :]) and is_worth_reading(source):
        return Confidence.LIKELY
    # The first rule may be damaged, or longer than the head.
    return Confidence.POSSIBLE if b"-1" in source.listing else Confidence.NONE


def is_worth_reading(source: Source) -> bool:
    """Turn away a column of measurements, which has other negative numbers than -1, or does not suit its header."""
    if len(re.findall(_OTHER_NEGATIVE, source.head)) > _MAX_DAMAGED_RULE_ENDS:
        return False
    words = source.head.split()
    text_length, rule_count, start_length = map(int, words[:_HEADER_SIZE])
    uses_a_rule = any(word.isdigit() and int(word) >= _FIRST_ID for word in words[_HEADER_SIZE:])
    if not uses_a_rule and rule_count + start_length > text_length:  # each rule shortens the start sequence
        return False
    return len(source.listing) <= _MAX_BYTES_PER_SYMBOL * (text_length + _HEADER_SIZE)


def bodies_in(column: list[int]) -> list[list[int]]:
    """Return the complete rules among a file's first numbers.

    >>> bodies_in([9, 2, 2, 97, 98, -1, 256, 99, -1, 257])
    [[97, 98], [256, 99]]
    """
    ends = [index for index, number in enumerate(column) if number == _END_OF_RULE]
    return [column[before + 1 : end] for before, end in itertools.pairwise([_HEADER_SIZE - 1, *ends])]


def read(source: Source) -> Grammar:
    """Read the grammar, with a finding if the header's number of rules or length of the start sequence is wrong.

    The header's length of the text is only stored, in `stated_length`. It is checked when the SLP is built.
    """
    numbers, lines = read_decimal_table(source, columns=1)  # `lines` has each number's line
    if len(numbers) < _HEADER_SIZE:
        raise source.fault("truncated", "the file ends inside its header.", line=len(numbers) + 1)
    text_length, rule_count, start_length = numbers[:_HEADER_SIZE].tolist()
    numbers = numbers[_HEADER_SIZE:]
    rule_ends = np.flatnonzero(numbers == _END_OF_RULE)
    id_indexes = np.flatnonzero(numbers != _END_OF_RULE)
    sizes = np.diff(rule_ends, prepend=-1) - 1  # of the rules' bodies
    ids, start_sequence = np.split(numbers[id_indexes], [sizes.sum()])

    findings = []
    for line, stated, actual, what in (
        (lines[1], rule_count, len(sizes), "rules"),
        (lines[2], start_length, len(start_sequence), "start symbols"),
    ):
        if stated != actual:
            message = f"the header announces {stated:,} {what}; {actual:,} follow."
            findings.append(source.finding("error", "header-mismatch", message, line=int(line)))

    # Each id's line, for messages. The extra one, past the file's end, is where an empty start sequence would stand.
    id_lines = np.append(lines[id_indexes + _HEADER_SIZE], lines[-1] + 1)
    grammar = numbered_grammar(
        ids,
        start_sequence,
        _FIRST_ID,
        lambda index: source.place(line=int(id_lines[index])),
        sizes=sizes,
        findings=findings,
    )
    grammar.stated_length = text_length, source.place(line=1)
    return grammar
