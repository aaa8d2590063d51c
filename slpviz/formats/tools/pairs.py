"""The `.R`/`.C` pairs of files of Navarro's Re-Pair and of BigRePair.

The `.C` file is the start sequence, that is, the start rule's body. The `.R` file is a number A, in one variant a map
of A bytes, and then two ids for each rule. Rule k has the id A + k, so the code calls A `first_id`. All numbers are
little-endian u32. The variants differ in what an id below A means:

    navarro-char    an index into the map
    navarro-int     an integer, as in bigrepair-int
    bigrepair       a byte; A is always 256
"""

import numpy as np

from slpviz.formats import packing
from slpviz.formats.numbered import numbered_grammar, read_u32, read_u32_groups
from slpviz.formats.source import Source, is_plain_text
from slpviz.grammar import BYTES, INTEGERS, SLP, Alphabet, Grammar, to_slp
from slpviz.grammar.recode import as_utf8
from slpviz.grammar.slp import NONE
from slpviz.support.errors import Finding, Place, SlpError

SUFFIXES = (".R", ".C")
_HEADER_BYTES = 4
_RULE_BYTES = 8


def is_pair(source: Source) -> bool:
    """Whether the file is named like half of a pair."""
    return source.suffix in SUFFIXES


def fits(source: Source) -> bool:
    """Whether the file is half of a pair. Its suffix is not enough, since R scripts and C++ sources have it too."""
    if not is_pair(source):
        return False
    if not is_plain_text(source.data):
        return True
    # A few ids can pass for text, so the `.R` file decides, whose header has NULs. If that file is cut off after
    # its first byte, and so before the NULs, the `.C` file decides.
    is_cut_in_header = source.suffix == ".R" and len(source.data) == 1
    deciding_half = source.sibling(".C" if is_cut_in_header else ".R")
    return deciding_half is not None and not is_plain_text(deciding_half.data)


def belong_together(rules: bytes, sequence: bytes) -> bool:
    """Whether these are the `.R` and the `.C` of one grammar, sound or with up to half of the start ids wrong."""
    if len(rules) < _HEADER_BYTES or len(sequence) % 4 or is_plain_text(rules) or is_plain_text(sequence):
        return False
    first_id = int.from_bytes(rules[:_HEADER_BYTES], "little")
    after_header = len(rules) - _HEADER_BYTES
    fits_without_map = after_header % _RULE_BYTES == 0
    fits_with_map = first_id <= 256 and (after_header - first_id) % _RULE_BYTES == 0
    is_in_range = np.frombuffer(sequence, "<u4") <= first_id + len(rules) // _RULE_BYTES
    return (fits_without_map or fits_with_map) and 2 * int(is_in_range.sum()) >= len(is_in_range)


def halves(source: Source) -> tuple[Source, Source]:
    """Return the `.R` and the `.C` file, given either of them."""
    if not is_pair(source):
        raise SlpError(f"{source.name}: this format is a pair of files; name the one that ends in .R or .C")
    other_suffix, other_content = (".C", "start sequence") if source.suffix == ".R" else (".R", "rules")
    other = source.sibling(other_suffix)
    if other is None:
        other_name = packing.without_suffix(source.name).removesuffix(source.suffix) + other_suffix
        message = f"this is half of a pair: {other_name}, with the {other_content}, is missing."
        raise source.fault("missing-file", message)
    return (source, other) if source.suffix == ".R" else (other, source)


def has_64_bit_ids(source: Source) -> bool:
    """Whether the pair is written with u64 in place of u32. Every second u32 is then zero."""
    rules, sequence = (half.data for half in halves(source))
    has_zero_high_halves = all(
        len(data) % 8 == 0 and not np.frombuffer(data, "<u4")[1::2].any() for data in (rules, sequence)
    )
    return has_zero_high_halves and len(rules) % 16 == 8  # a header of 8 bytes, and 16 for each rule


def detect_and_read(source: Source) -> tuple[str, Grammar]:
    """Detect the variant of a pair with 32-bit ids. Return the variant's name and the grammar."""
    rules, sequence = halves(source)
    first_id = _read_first_id(rules)
    if _has_map(rules.data, first_id):
        return "navarro-char", _read(rules, sequence, BYTES, has_map=True)
    if first_id != 256:
        return "navarro-int", _read(rules, sequence, INTEGERS)
    # A text of integers whose largest is 255 gives just the same files.
    grammar = _read(rules, sequence, BYTES)
    message = (
        "symbols were taken as bytes. If the text was 32-bit integers up to 255, use format navarro-int."
    )
    grammar.findings.append(rules.finding("notice", "symbol-width", message))
    return "bigrepair", grammar


def _has_map(rules: bytes, first_id: int) -> bool:
    """Whether a map follows the header. The file's size alone cannot tell when A is a multiple of 8."""
    if first_id > 256:
        return False
    possible_map = rules[_HEADER_BYTES : _HEADER_BYTES + first_id]
    # A map has each byte once, and so at most one zero. With no map, the first rule stands here. That is two small
    # numbers, so any four of its bytes in a row hold two zeros or more.
    if possible_map[:_RULE_BYTES].count(0) > 1:
        return False
    if len(possible_map) >= 4:
        return True
    # A map that is too short for that test shows in the file's size.
    return bool(possible_map) and (len(rules) - _HEADER_BYTES) % _RULE_BYTES != 0


def read_characters(source: Source) -> Grammar:
    """Read the variant navarro-char."""
    return _read(*halves(source), BYTES, has_map=True)


def read_integers(source: Source) -> Grammar:
    """Read the variant navarro-int, or bigrepair-int."""
    return _read(*halves(source), INTEGERS)


def read_bytes(source: Source) -> Grammar:
    """Read the variant bigrepair."""
    return _read(*halves(source), BYTES)


def _read(rules: Source, sequence: Source, alphabet: Alphabet, has_map: bool = False) -> Grammar:
    """Read the `.R` file `rules` and the `.C` file `sequence` in one variant."""
    first_id = _read_first_id(rules)
    findings: list[Finding] = []
    if has_map:
        terminals = _read_map(rules, first_id, findings)
        rules_offset = _HEADER_BYTES + first_id
    elif alphabet is BYTES and first_id != 256:
        raise rules.fault("header-mismatch", f"the alphabet size is {first_id:,}, not 256.", offset=0)
    else:
        terminals = None
        rules_offset = _HEADER_BYTES

    ids = read_u32_groups(rules, rules_offset, group_size=2, what="a rule", findings=findings)
    start_sequence = read_u32_groups(sequence, begin=0, group_size=1, what="a symbol", findings=findings)
    if len(ids) and not sequence.data:
        message = "the file is empty, yet there are rules."
        findings.append(sequence.finding("error", "truncated", message, offset=0))

    # The grammar keeps `place`. So that the files' bytes can be freed, it must not refer to the sources or to `ids`.
    id_count = len(ids)
    rules_name = rules.name
    sequence_name = sequence.name

    def place(index: int) -> Place:
        if index < id_count:
            return Place(rules_name, offset=rules_offset + 4 * index)
        return Place(sequence_name, offset=4 * (index - id_count))

    return numbered_grammar(
        ids, start_sequence, first_id, place, terminals=terminals, alphabet=alphabet, findings=findings
    )


def _read_first_id(rules: Source) -> int:
    return read_u32(rules, 0, "the end of its 4-byte header")


def _read_map(rules: Source, size: int, findings: list[Finding]) -> np.ndarray:
    """Return the byte that each terminal id stands for. The first byte that is listed twice becomes a finding."""
    if not 1 <= size <= 256:
        raise rules.fault("header-mismatch", f"the alphabet size is {size:,}, not 1 to 256.", offset=0)
    byte_map = rules.data[_HEADER_BYTES : _HEADER_BYTES + size]
    if len(byte_map) < size:
        message = f"the file ends inside its map of {size} bytes."
        raise rules.fault("truncated", message, offset=len(rules.data))
    for index, byte in enumerate(byte_map):
        if byte in byte_map[:index]:
            message = f"the map lists the byte {byte} twice."
            findings.append(rules.finding("error", "header-mismatch", message, offset=_HEADER_BYTES + index))
            break
    return np.frombuffer(byte_map, np.uint8)


def can_hold(slp: SLP) -> bool:
    """Whether a pair can hold this grammar. It has no place for words or records."""
    return slp.alphabet.kind != "words" and not slp.records


def write(slp: SLP) -> dict[str, bytes]:
    """Return the two files, by suffix: navarro-char for bytes, and navarro-int for integers.

    Characters are written as their UTF-8.
    """
    if not can_hold(slp):
        raise SlpError(
            f"a .R/.C pair cannot hold {'records' if slp.records else 'words'}; write .slp or .json"
        )
    if slp.alphabet.kind == "characters":
        slp = to_slp(as_utf8(slp.written))
    used_values = np.unique(slp.terminals)
    has_map = slp.alphabet.kind == "bytes" and len(used_values) > 0
    if has_map:
        first_id = len(used_values)
    else:
        first_id = int(used_values.max(initial=0)) + 1
        if first_id == 256:  # that would be detected as BigRePair's bytes
            first_id = 257

    def terminal_ids(values: np.ndarray) -> np.ndarray:
        return np.searchsorted(used_values, values) if has_map else values

    # The start rule goes into `.C` as it was written, so the pairs that it was split into are left out of `.R`.
    # `slp.origin` has the written rule that each rule of the SLP came from, and `slp.rule_of` leads the other way.
    pair_rules = np.flatnonzero((slp.left != NONE) & (slp.origin != slp.written.start))
    if first_id + len(pair_rules) >= 2**32:
        raise SlpError("the symbols are too large to leave room for 32-bit rule ids; write .slp or .json")
    id_of = np.zeros(slp.rule_count, np.int64)  # for each rule of the SLP, whose terminals come first
    id_of[: len(slp.terminals)] = terminal_ids(slp.terminals)
    id_of[pair_rules] = first_id + np.arange(len(pair_rules))

    start_body = _without_empty_rules(slp, slp.written.body(slp.written.start))
    is_rule = start_body >= 0  # a written rule's index; a terminal is ~value
    start_ids = terminal_ids(~np.minimum(start_body, -1))  # right for the terminals; the rules' ids follow
    start_ids[is_rule] = id_of[slp.rule_of[start_body[is_rule]]]

    header = first_id.to_bytes(_HEADER_BYTES, "little")
    if has_map:
        header += used_values.astype(np.uint8).tobytes()
    children = np.column_stack([id_of[slp.left[pair_rules]], id_of[slp.right[pair_rules]]])
    return {".R": header + children.astype("<u4").tobytes(), ".C": start_ids.astype("<u4").tobytes()}


def _without_empty_rules(slp: SLP, body: np.ndarray) -> np.ndarray:
    """Drop the rules that derive nothing from a written body. The SLP has no rule for them."""
    is_terminal = body < 0  # any other body symbol is a written rule's index
    return body[is_terminal | (slp.rule_of[np.maximum(body, 0)] != NONE)]
