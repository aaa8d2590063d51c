"""Grammars in JSON. There are two forms, which docs/formats.md describes in full.

slpviz's own form has *named* rules:

    {"start": "S", "rules": [{"name": "S", "side": ["A", {"text": "b"}]}, …]}

A dump from someone's compressor has *numbered* rules, which `custom.from_python` reads. It is an object, or a list
of the rules and the start sequence:

    {"rules": {"256": [97, 98]}, "start": [256, 256]}
    [[[97, 98]], [256, 256]]

In both, a run is `{"run": [symbol, count]}`. A "side" is a rule's body, and the *start sequence* is the start rule's
body.
"""

import itertools
import json
import re
from typing import Any, get_args

import numpy as np

from slpviz.formats import json_syntax, record_fields
from slpviz.formats.confidence import Confidence, reachable_share
from slpviz.formats.custom import from_python
from slpviz.formats.custom.ids import FIRST_ID
from slpviz.formats.custom.runs import is_run, symbol_and_count
from slpviz.formats.named import MAX_GROUP_DEPTH, Groups, Item, Repeat, Rule, named_grammar
from slpviz.formats.source import Source
from slpviz.grammar import SLP, Alphabet, Grammar
from slpviz.grammar.alphabet import Kind
from slpviz.grammar.bodies import show_count
from slpviz.support import progress
from slpviz.support.data_files import for_json
from slpviz.support.errors import Finding, GrammarError, LimitError, SlpError

VERSIONS = (1, 2, 3)  # version 2 adds records, and version 3 runs
_MAX_EXACT_NUMBER = 2**53  # most programs round a larger one, so such a count is written as a string
_START_KEYS = ("start", "sequence", "seq", "S")
# Where no key shows that a file is a grammar, its start rule must lead to more than this share of its rules.
_MIN_USED_SHARE = 0.5

_RUN = rb'\{\s*"run"\s*:'
# A list whose first item is a list of lists or runs, an object of lists under numbers, or an empty list or object.
_LIST_OPENING_WITH_RULES = rb'\[\s*(\[\s*([\[\]]|%b)|\{\s*("[0-9]+"\s*:\s*(\[|%b)|\}))' % (_RUN, _RUN)
_FRACTION = rb"[0-9]\.[0-9]"
_BETWEEN_JSON_LINES = rb"\}\r?\n\{"
_RULES_KEY = rb'"rules"\s*:\s*[\[{]'
_SIDE_OR_START_KEY = rb'"side"\s*:|"(%b)"\s*:\s*(["\[0-9]|%b)' % ("|".join(_START_KEYS).encode(), _RUN)
_SIDE_LIST = rb'"side"\s*:\s*\['
# An object that opens with one of slpviz's keys, and has "rules" before any inner object.
_SLPVIZ_OPENING = rb'\s*\{\s*"(version|symbols|start|rules)"[^{]*"rules"'
_ANY_QUOTE = rb"""(?:["']|\xe2\x80[\x98\x99\x9c\x9d])?"""  # straight, curly in UTF-8, or none
# The key `rules` and the beginning of a first numbered rule, in JSON or in Python's syntax. Other programs'
# settings have "rules" too, but not with lists of numbers.
_NUMBERED_RULES = re.compile(
    rb"rules%b\s*:\s*(?:\{\s*%b[0-9]+%b\s*:\s*|\[\s*)(?:[\[(]\s*[0-9]+\s*,|(?:\[\s*)?%b)"
    % (_ANY_QUOTE, _ANY_QUOTE, _ANY_QUOTE, _RUN)
)


def fits(source: Source) -> Confidence:
    """Look for a grammar's keys and brackets, without parsing, so that damaged JSON is recognised too."""
    head = json_syntax.strip_comments_and_trailing_commas(source.head).lstrip()
    if re.match(_LIST_OPENING_WITH_RULES, head):
        return Confidence.POSSIBLE
    is_object = re.match(rb'\{\s*"', head)
    # In a large file, `in` fails many times sooner than a pattern does.
    has_rules = is_object and b'"rules"' in source.listing and re.search(_RULES_KEY, source.listing)
    if has_rules and re.search(_SIDE_OR_START_KEY, source.listing):
        # "side" is slpviz's own key. "rules" and "start" may belong to any program, as in a package.json.
        return Confidence.DECLARED if re.search(_SIDE_LIST, source.listing) else Confidence.POSSIBLE
    if head.startswith(b"{") and _NUMBERED_RULES.search(head):
        # With the wrong quotes, or cut before its start.
        return Confidence.POSSIBLE
    return Confidence.NONE


def is_worth_reading(source: Source) -> bool:
    """Turn away JSON Lines, and nested lists of anything but whole numbers, such as coordinates."""
    if source.head.lstrip().startswith(b"["):
        return not re.search(_FRACTION, json_syntax.strip_comments_and_trailing_commas(source.head))
    first_end = source.listing.find(b"\n")
    return not re.search(_BETWEEN_JSON_LINES, source.listing[max(0, first_end - 2) : first_end + 2])


def is_plausible(source: Source, outcome: Grammar | GrammarError) -> bool:
    """Whether a file for which `fits` said POSSIBLE was meant as a grammar, given the outcome of reading it.

    `fits` finds keys at any depth. Here they must belong to the outermost object. If they do, an error from the
    reader is worth showing, since it says what is amiss.
    """
    try:
        keys = parse_object(source, findings=[]).keys()
    except GrammarError:
        return _is_damaged_grammar(source)
    if source.head.lstrip().startswith(b"["):  # a list has no keys, so only its rules can tell
        return isinstance(outcome, Grammar) and reachable_share(outcome) > _MIN_USED_SHARE
    if "rules" not in keys:
        return False
    return "start" in keys or isinstance(outcome, Grammar) or bool(_NUMBERED_RULES.search(source.head))


def _is_damaged_grammar(source: Source) -> bool:
    """Whether a file that is not valid JSON begins like a grammar, or is one but for comments and commas."""
    repaired = Source(source.name, json_syntax.strip_comments_and_trailing_commas(source.listing))
    if re.match(_SLPVIZ_OPENING, repaired.head) or _NUMBERED_RULES.search(repaired.head):
        return True
    try:
        return reachable_share(read(repaired)) > _MIN_USED_SHARE
    except GrammarError:
        return False


def parse_object(source: Source, findings: list[Finding]) -> dict[str, Any]:
    """Return the JSON object in a file. A list of two items is taken as the values of "rules" and "start".

    If the file is not UTF-8, a notice is added to `findings`. If it is no such JSON, `GrammarError` is raised.
    """
    text = source.text(findings, by_lines=False)
    try:
        document = json_syntax.loads(text, unique_keys=True)
    except json_syntax.RepeatedKey as error:
        raise source.fault("syntax", str(error), line=error.line_in(text)) from None
    except json.JSONDecodeError as error:
        line, cause = json_syntax.explain_error(error)
        raise source.fault("syntax", cause, line=line) from None
    except RecursionError:
        raise source.fault("syntax", "the JSON is nested too deeply.") from None
    if isinstance(document, list) and len(document) == 2:
        return {"rules": document[0], "start": document[1]}
    if not isinstance(document, dict):
        raise source.fault("syntax", "expected a JSON object.", line=1)
    return document


def read(source: Source) -> Grammar:
    """Read either form. The rules are numbered if the start is a list of ids, a single id or a run."""
    findings: list[Finding] = []
    document = parse_object(source, findings)
    start = next((document[key] for key in _START_KEYS if key in document), None)
    has_rules_by_key = isinstance(document.get("rules"), dict)
    if isinstance(start, list | int) or is_run(start) or (has_rules_by_key and str(start).isdecimal()):
        return _read_numbered(source, document, start)
    if has_rules_by_key and isinstance(start, str):
        example = '{"name": "S", "side": ["A", {"text": "b"}]}'
        message = f'where rules have names, "rules" must be a list of objects like {example}.'
        raise source.fault("syntax", message)
    return _read_named(source, document, findings)


def _read_numbered(source: Source, document: dict[str, Any], start: Any) -> Grammar:
    first_id = document.get("first_id", FIRST_ID)
    try:
        return from_python.read(document.get("rules"), start, first_id, source.name or None)
    except LimitError:
        raise
    except SlpError as error:  # wrong arguments to `from_rules` are, in a file, a fault of the file
        raise source.fault("syntax", str(error)) from None


def _read_named(source: Source, document: dict[str, Any], findings: list[Finding]) -> Grammar:
    """Read slpviz's own form."""
    entries = document.get("rules")
    start = document.get("start")
    version = document.get("version", 1)
    kind = document.get("symbols", "characters")
    if not isinstance(entries, list) or not entries or not isinstance(start, str):
        message = 'a grammar in JSON needs "rules" and, beside it, "start": a name or a list of ids.'
        raise source.fault("syntax", message)
    if version not in VERSIONS:
        raise source.fault("unreadable", f"this slpviz reads the JSON form up to version {VERSIONS[-1]}.")
    if kind not in get_args(Kind):
        raise source.fault("syntax", f'"symbols" must be one of {", ".join(get_args(Kind))}.')

    parser = _RuleParser(kind)
    rules = []
    for number, entry in enumerate(progress.steps("reading the rules", entries), 1):
        try:
            rule = parser.parse(entry, f"rule {number}")
        except LimitError:
            raise
        except SlpError as error:
            raise source.fault("syntax", str(error)) from None
        except (KeyError, TypeError, UnicodeError):
            message = f'rule {number} needs a "name", and a "side" of names and {{"text": …}} in {kind}.'
            raise source.fault("syntax", message) from None
        # Outside angle brackets, # would clash with helper rules' names, and ' with how terminals are shown.
        if not re.fullmatch(r"[^'#][^#]*|<.*>", rule.name, re.DOTALL):
            raise source.fault("syntax", f"rule {number}: a name cannot be empty, hold # or begin with '.")
        rules.append(rule)
    grammar = named_grammar(
        source, Alphabet(kind, tuple(parser.word_values)), rules, start, findings, parser.groups
    )
    fields = document.get("records") if version >= 2 else None
    return record_fields.attach(grammar, fields, source)


class _RuleParser:
    """Parses the entries of "rules". `kind` says what the text's symbols are."""

    def __init__(self, kind: Kind) -> None:
        self._kind = kind
        self.word_values: dict[str, int] = {}  # in a text of words, this grows as new ones are met
        self.groups = Groups()

    def parse(self, entry: Any, where: str) -> Rule:
        """Return the rule for one entry. A malformed one raises KeyError, TypeError or UnicodeError.

        A malformed run raises `SlpError`, which says `where` it is.
        """
        if not isinstance(entry["name"], str) or not isinstance(entry["side"], list):
            raise TypeError
        return Rule(entry["name"], self._parse_items(entry["side"], where, depth=0))

    def _parse_items(self, items: list[Any], where: str, depth: int) -> list[Item]:
        body: list[Item] = []
        for item in items:
            if isinstance(item, str):
                body.append(item)
            elif is_run(item):
                body.append(self._parse_run(item, where, depth + 1))
            else:
                body += _encode_text(item["text"], self._kind, self.word_values)
        return body

    def _parse_run(self, run: Any, where: str, depth: int) -> Repeat:
        """Parse a run that stands in `depth - 1` others. It repeats a name, a text, or a list of any items."""
        base, count = symbol_and_count(run, where)
        if count < 0:
            raise SlpError(f"the count of a run in {where} cannot be negative.")
        if depth - 1 > MAX_GROUP_DEPTH:
            raise SlpError(f"{where} has runs over {MAX_GROUP_DEPTH} deep. Give the inner part a rule.")
        items = self._parse_items(base if isinstance(base, list) else [base], where, depth)
        if not items:
            raise SlpError(f"a run in {where} has nothing to repeat.")
        return self.groups.repeat(items, count)


def _encode_text(text: Any, kind: Kind, word_values: dict[str, int]) -> list[int]:
    """Return the terminals' values for a "text". New words are added to `word_values`."""
    if kind == "characters" and isinstance(text, str):
        return list(map(ord, text))
    if kind == "bytes" and isinstance(text, str):
        return list(text.encode("latin-1"))
    if kind == "words" and isinstance(text, list) and all(isinstance(word, str) for word in text):
        return [word_values.setdefault(word, len(word_values)) for word in text]
    if kind in ("integers", "decimals"):
        values = Alphabet(kind).encode(text)
        if values is not None:
            return values.tolist()
    raise TypeError


@progress.doing("writing the grammar")
def write(slp: SLP) -> dict[str, bytes]:
    """Return `{".json": content}`, with a line for each rule, in the lowest version that can hold the grammar."""
    grammar = slp.written
    bodies = grammar.as_written
    counts = dict(zip(bodies.run_indexes.tolist(), bodies.run_counts.tolist(), strict=True))
    group_items: dict[int, list[Any]] = {}
    for group in bodies.groups:  # the inner ones come first
        group_items[group] = _body_items(grammar, group, counts, group_items)
    rule_lines = [
        "  "
        + json.dumps({"name": grammar.names[rule], "side": _body_items(grammar, rule, counts, group_items)})
        for rule in progress.steps("writing the rules", range(bodies.rule_count))
    ]
    fields = record_fields.fields_of(grammar)
    version = 2 if fields else 1
    header: dict[str, Any] = {
        "version": 3 if counts else version,
        "symbols": grammar.alphabet.kind,
        "start": grammar.names[grammar.start],
    }
    if fields:
        header["records"] = fields
    unclosed_header = json.dumps(header).removesuffix("}")
    text = unclosed_header + ', "rules": [\n' + ",\n".join(rule_lines) + "\n]}\n"
    return {".json": text.encode()}


def _body_items(
    grammar: Grammar, body: int, counts: dict[int, int], group_items: dict[int, list[Any]]
) -> list[Any]:
    """Return the "side" of a rule or a group: its names and runs, and one "text" for each stretch of terminals.

    `counts` has each run's count by its item index, and `group_items` this function's results for groups.
    """

    def text(symbols: list[int]) -> dict[str, Any]:
        return {"text": for_json(grammar.alphabet.decode(~np.array(symbols)))}  # a terminal is ~value

    def named_item(index: int, symbol: int) -> Any:
        if index not in counts:
            return grammar.names[symbol]
        parts = [text([symbol])] if symbol < 0 else group_items.get(symbol) or [grammar.names[symbol]]
        count = counts[index] if counts[index] <= _MAX_EXACT_NUMBER else show_count(counts[index])
        return {"run": [parts[0] if len(parts) == 1 else parts, count]}

    bodies = grammar.as_written
    begin, end = bodies.offsets[body : body + 2].tolist()
    indexed = enumerate(bodies.symbols[begin:end].tolist(), begin)
    items: list[Any] = []
    for is_text, stretch in itertools.groupby(indexed, lambda item: item[1] < 0 and item[0] not in counts):
        if is_text:
            items.append(text([symbol for _, symbol in stretch]))
        else:
            items += itertools.starmap(named_item, stretch)
    return items
