"""What people write around their rules: titles, a start sequence with no arrow, comments, full stops."""

import itertools
import re
from collections import Counter

from slpviz.formats.typed.lines import Statement, spelled
from slpviz.formats.typed.notes import Notes
from slpviz.formats.typed.tokens import Token
from slpviz.support.visible import shortened

FULL_STOP = "the final . was taken as a full stop. Put it in quotes if it is text."
MOST_TITLE_LINES = 3
_CAPITAL = re.compile(r"[A-Z](?:_?[0-9₀-₉]+)?['′]*")  # a name within a word


def count_titles(lines: list[list[Token]], found: list[list[Statement]]) -> int:
    """Count the leading lines that are no rules. `found` has the rules on each line.

    `Grammar: my example` is a title too, when the real rules use another arrow and none uses its name.
    """
    arrows = Counter(rules[0].arrow for rules in found if rules)
    last_mention = {token.text: number for number, line in enumerate(lines) for token in line}
    last_definition = {rule.name: number for number, rules in enumerate(found) for rule in rules}
    later_names = set(last_definition)
    for number, rules in enumerate(found):
        if not rules:
            continue
        first = rules[0]
        is_odd_one = first.arrow == ":" and arrows.total() > 1 and (arrows[":"] == 1 or not first.side)
        if not is_odd_one or len(first.name) < 4 or last_mention[first.name] > number:
            return number
        later_names -= {rule.name for rule in rules if last_definition[rule.name] == number}
        words = [token.text for token in first.side]
        is_made_of_rules = all(len(w) > 1 and _mentions(w, later_names) and not _is_prose(w) for w in words)
        if words and "S" not in later_names and is_made_of_rules:
            return number  # `Result: ZdZ`
        arrows[":"] -= 1
    return len(found)


def skip_title(line: list[Token], names: set[str], notes: Notes) -> None:
    mentions = "S" not in names and names.intersection(_CAPITAL.findall(spelled(line)))
    doubt = " If it is the start sequence, write `S ->` before it." * bool(mentions)
    notes.notice("title", f'"{spelled(line)}" was taken as a title, and skipped.{doubt}', line[0].line)


def note_doubtful_comments(tokens: list[Token], names: set[str], notes: Notes) -> None:
    for before, token in itertools.pairwise(tokens):
        follows_rule = token.kind == "comment" and before.kind != "newline"
        if follows_rule and (token.touching or _could_be_symbols(token.text.lstrip("#/"), names)):
            message = f"{shortened(token.text, 20)} was taken as a comment. Put it in quotes if it is text."
            notes.notice("comment", message, token.line)


def start_sequence(lines: list[list[Token]], statements: list[Statement]) -> list[Token] | None:
    """A line with no arrow, above the rules or below, that is made of them and uses one that no other does."""
    if not lines:
        return None
    names = {statement.name for statement in statements}
    words = {token.text for statement in statements for token in statement.side if token.kind == "word"}
    roots = names - words - {piece for word in words for piece in _CAPITAL.findall(word)}
    for line in lines if "S" not in roots else []:
        own = [token.text for token in line if token.kind == "word"]
        if any(token.kind == "arrow" for token in line) or any(w not in names and _is_prose(w) for w in own):
            continue
        pieces = [piece for word in own for piece in ([word] if word in names else _CAPITAL.findall(word))]
        pieces = [piece[0] if piece not in names and piece[0] in names else piece for piece in pieces]  # Z1
        lacks_arrow = len(line) > 1 and bool(_CAPITAL.fullmatch(line[0].text)) and line[0].text not in names
        is_made_of_rules = 2 * sum(piece in names for piece in pieces) > len(pieces)
        is_heading = len(line) == 1 and line[0].text in names
        if roots.intersection(pieces) and is_made_of_rules and not lacks_arrow and not is_heading:
            return line
    return None


def drop_full_stops(statements: list[Statement], lines: list[list[Statement]], notes: Notes) -> None:
    """Of rules that are a sentence, or of which each is one. A lone `A -> a.` may end in a dot of the text."""
    names, rules = {statement.name for statement in statements}, list(itertools.chain.from_iterable(lines))

    def ends_in_stop(rule: Statement) -> bool:
        last = rule.side[-1] if rule.side else None
        return bool(
            last
            and last.kind == "word"
            and last.text not in names
            and re.search(r"[^.]\.$", spelled(rule.side[-2:]))
        )

    def ends_in_comma(rule: Statement) -> bool:
        return len(rule.side) > 1 and rule.side[-1].text in (",", ";")

    ends = [line[-1] for line in lines]
    in_sentences = len(rules) > 1 and all(ends_in_stop(rule) or ends_in_comma(rule) for rule in ends)
    for rule in ends if in_sentences else [line[-1] for line in lines if len(line) > 1]:
        if ends_in_stop(rule):
            stem = rule.side[-1].text[:-1]
            rule.side[-1:] = [rule.side[-1]._replace(text=stem)] if stem else []
            notes.notice("full-stop", f"in {rule.name}, {FULL_STOP}", rule.line)


def _could_be_symbols(comment: str, names: set[str]) -> bool:
    """In `S -> A # A $` the sign may be a separator of the text, as it often is in papers."""
    words = comment.split()
    named = [word in names or (_mentions(word, names) and not _is_prose(word)) for word in words]
    others = [word for word, is_named in zip(words, named, strict=True) if not is_named]
    if any(named):
        return all(len(word) == 1 or word[0] in "\"'" for word in others)
    return not any(map(str.isalnum, comment)) and len(comment) < 8


def _mentions(word: str, names: set[str]) -> bool:
    pieces = _CAPITAL.findall(word)
    return bool(pieces) and names.issuperset(pieces)


def _is_prose(word: str) -> bool:
    return bool(re.fullmatch(r"[A-Z]?[a-z]{3,}\W?", word))
