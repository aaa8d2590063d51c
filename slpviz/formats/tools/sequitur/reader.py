"""A Sequitur listing in a known dialect, turned into a grammar and checked against whatever else it states.

A *dialect* is one Sequitur program's way to print its rules. A *row* is a line with a rule, and its *cells* are its
body and the columns beside it. A *token* is one body symbol as it is printed. It is parsed into a `Symbol`, which is a
rule's name or a terminal's value. In a dialect with `bare_numbers`, a number of the text is printed like a rule's.
"""

from dataclasses import replace

from slpviz.formats import stated
from slpviz.formats.confidence import reachable_share
from slpviz.formats.named import Rule, Symbol, named_grammar, note_missing_newline
from slpviz.formats.source import Source
from slpviz.formats.tools.sequitur.dialects import DIALECTS, Cells
from slpviz.formats.tools.sequitur.lines import Row, parse_listing
from slpviz.grammar import CHARACTERS, Alphabet, Grammar
from slpviz.grammar.recode import as_utf8
from slpviz.support import progress
from slpviz.support.errors import Finding, Severity
from slpviz.support.visible import shortened

_LOSES_NUMBERS = "This notation prints a number of the text like a rule's, so the text cannot be trusted."
_MAX_RULE_DIGITS = 18  # as in `lines`; a longer number names no rule
_SURROGATE_BASE = (
    0xDC00  # plus a byte's value, the lone surrogate that Python has for a byte that is no character
)


def decode_keeping_bytes(source: Source) -> str:
    """Decode as UTF-8, with a lone surrogate for each stray byte. C++ Sequitur prints each byte by itself."""
    return source.checked_tokens().decode(errors="surrogateescape")


class ListingReader:
    """Reads one file in one dialect."""

    def __init__(self, dialect_name: str, source: Source) -> None:
        self._dialect_name = dialect_name
        self._dialect = DIALECTS[dialect_name]
        self._source = source
        self._findings: list[Finding] = []
        text = decode_keeping_bytes(source) if self._dialect.kind == "bytes" else source.text(self._findings)
        self._listing = parse_listing(text)
        self._names = self._rule_names()
        self._usual_trailing_spaces = max(
            1, min((row.trailing_spaces for row in self._listing.rows), default=0)
        )
        self._symbol_of_token: dict[str, Symbol] = {}
        self._word_values: dict[str, int] = {}

    def read(self) -> Grammar:
        """Return the grammar, with a finding for each fault and each guess."""
        split_cells = self._dialect.make_splitter(self._listing)
        self._note_other_lines()
        rules = [
            self._parse_rule(row, split_cells(row) if index > 0 else Cells(row.text))
            for index, row in enumerate(progress.steps("reading the rules", self._listing.rows))
        ]
        self._check_summary(rules)
        self._note_ambiguities(rules)
        note_missing_newline(self._source, self._findings)
        start = self._dialect.prefix + "0"
        grammar = named_grammar(self._source, self._alphabet(), rules, start, self._findings)
        self._check_grammar(grammar, rules)
        if self._dialect_name == "go-sequitur" and any(map(_is_stray_byte, self._symbol_of_token)):
            return as_utf8(grammar, stray_bytes=True)
        return grammar

    def _rule_names(self) -> set[str]:
        """Return the numbers that stand for rules in a body, in the dialects where a number may also be text."""
        rows = self._listing.rows
        names = {row.name for row in rows[1:]}
        # The next number is likelier a rule whose line is lost than a word, unless an expansion repeats it.
        next_name = str(len(rows))
        if self._dialect_name == "sequitur-words" and not any(
            row.text.count(next_name) > 1 for row in rows[1:]
        ):
            names.add(next_name)
        return names

    def _alphabet(self) -> Alphabet:
        has_numbers = self._dialect_name == "sequitur" and any(  # as C++ prints them with -d: [12]
            len(token) > 2 and token[0] == "[" for token in self._symbol_of_token
        )
        return Alphabet("decimals" if has_numbers else self._dialect.kind, tuple(self._word_values))

    def _parse_rule(self, row: Row, cells: Cells) -> Rule:
        """Return a row's rule. One that cannot be parsed gets an error and an empty body."""
        blanks_are_unsafe = self._listing.blanks_changed or self._dialect_name == "sequitur-java"
        if blanks_are_unsafe and self._may_hide_a_symbol(row, cells):
            message = f"{row.name} has blanks that may have been a tab or a no-break space of the text."
            self._note("error", "syntax", message, row.line)
        try:
            body = [self._parse_symbol(token) for token in cells.tokens()]
            expansion = None if cells.expansion is None else self._parse_expansion(cells.expansion)
        except ValueError as error:
            self._note("error", "syntax", str(error), row.line)
            return Rule(row.name, [], row.line)
        if not body and row is not self._listing.rows[0]:
            self._note("error", "syntax", f"{row.name} has no symbols.", row.line)
        return Rule(row.name, body, row.line, expansion, cells.uses, cells.occurrences)

    def _may_hide_a_symbol(self, row: Row, cells: Cells) -> bool:
        """Whether the row has more spaces than it needs, or fewer symbols than Sequitur leaves in a rule."""
        has_extra_at_end = cells.body == row.text and row.trailing_spaces > self._usual_trailing_spaces
        is_too_short = " " not in cells.body and row is not self._listing.rows[0]
        return has_extra_at_end or is_too_short or "  " in cells.body or cells.body.startswith(" ")

    def _parse_symbol(self, token: str) -> Symbol:
        if token not in self._symbol_of_token:
            # Among characters only a single digit can be text. A longer number is a rule that is missing.
            could_be_text = self._dialect.bare_numbers and (len(token) == 1 or self._dialect.kind == "words")
            is_name = self._dialect.is_name(token) and (token in self._names or not could_be_text)
            self._symbol_of_token[token] = token if is_name else self._parse_terminal(token)
        return self._symbol_of_token[token]

    def _parse_terminal(self, token: str) -> int:
        """Return a terminal's value, or raise ValueError with a message for the user."""
        if not self._dialect.terminal.fullmatch(token):
            raise ValueError(f"{token[:20]!r} is neither a rule's number nor a symbol.")
        if self._dialect.kind == "words":
            return self._word_values.setdefault(token, len(self._word_values))
        if len(token) <= 2:  # a character, perhaps after a backslash
            value = ord(self._dialect.marks.get(token, token)[-1])
            return value & 0xFF if self._dialect.kind == "bytes" else value
        if token[0] == "\\":  # a hex code, such as \x0d or \u00a0
            value = int(token[2:], 16)
            return _SURROGATE_BASE + value if _is_stray_byte(token) else value
        value = int(token[1:-1])  # a number, such as [12]
        if value >= 2**32:
            raise ValueError(f"{token} does not fit in 32 bits.")
        return value

    def _parse_expansion(self, printed: str) -> list[int]:
        """Return the values of a printed expansion. For words those are its characters, since it has no spaces."""
        if self._dialect.kind == "words":
            return list(map(ord, printed))
        if self._dialect.kind == "bytes":  # side by side, bytes may have been decoded as one character
            printed = printed.encode(errors="surrogateescape").decode("ascii", "surrogateescape")
        return list(map(self._parse_terminal, self._dialect.terminal.findall(printed)))

    def _note_other_lines(self) -> None:
        for line, title in self._listing.titles:
            self._note(
                "notice", "title", f'"{shortened(title, 60)}" was taken as a title, and skipped.', line
            )
        if self._listing.has_mixed_ends:
            self._note("error", "syntax", "only some lines end in CR, which may be a symbol or a line's end.")
        for line in self._listing.stray_lines:
            self._note("error", "syntax", "expected a rule's number and an arrow.", line)

    def _check_summary(self, rules: list[Rule]) -> None:
        """Compare the totals that the listing states, if it does, with its rules."""
        summary = self._listing.summary
        if summary is None:
            return
        symbol_count = sum(len(rule.body) for rule in rules)
        counts = [("symbols", summary.symbol_count, symbol_count), ("rules", summary.rule_count, len(rules))]
        for what, expected, actual in counts:
            if expected != actual:
                message = f"the summary counts {expected:,} {what}; the file has {actual:,}."
                self._note("error", "header-mismatch", message, summary.line)

    def _check_grammar(self, grammar: Grammar, rules: list[Rule]) -> None:
        """Add findings for expansions and counts that the grammar does not bear out, and for unused rules."""
        if self._dialect.kind == "words":
            stated.check(
                grammar,
                rules,
                printed_in=CHARACTERS,
                spelling=lambda word: list(map(ord, grammar.alphabet.words[word])),
            )
        else:
            stated.check(grammar, rules)
        if reachable_share(grammar) < 1:
            message = "some rules are unused, which Sequitur never leaves; the file may be damaged."
            grammar.findings.append(self._source.finding("warning", "truncated", message))
        if self._dialect.bare_numbers:
            grammar.findings = list(map(_with_likely_cause, grammar.findings))

    def _note_ambiguities(self, rules: list[Rule]) -> None:
        """Report where the dialect prints two different things alike."""
        terminals = {token for token, symbol in self._symbol_of_token.items() if isinstance(symbol, int)}
        if self._dialect_name == "sequitur" and [rule.body for rule in rules] == [[0xFF]]:
            message = "Sequitur prints this same grammar, the one byte 0xFF, for an empty input."
            self._note("warning", "ambiguous", message, 1)
        if self._dialect.bare_numbers and (numbers := list(filter(self._dialect.is_name, terminals))):
            self._note_numbers_as_text(numbers, rules)
        if "_" in terminals and self._dialect_name in ("scikit-sequitur", "sequitur-java"):
            message = "every _ was taken as a space; this notation prints an underscore the same way."
            self._note("notice", "ambiguous", message)
        if "\ufffd" in terminals and self._dialect_name in ("sequitur-js", "sequitur-java"):
            message = "this program tears a character beyond U+FFFF in two, and each half is lost as U+FFFD."
            self._note("warning", "ambiguous", message)

    def _note_numbers_as_text(self, numbers: list[str], rules: list[Rule]) -> None:
        """Warn if the text has a number near those of the rules, since others may then have been taken for rules.

        `numbers` are the tokens that look like rules' numbers but were taken as text. If all are larger, they only
        get a notice. Near means a single digit, or below twice the number of rules.
        """
        least = min(numbers, key=lambda number: (len(number), number))
        line = next((rule.line for rule in rules if self._symbol_of_token[least] in rule.body), None)
        if len(least) <= _MAX_RULE_DIGITS and int(least) < max(10, 2 * len(rules)):
            message = f"{least} names no rule, so it was taken as text. {_LOSES_NUMBERS}"
            self._note("warning", "ambiguous", message, line)
        else:
            message = f"numbers were taken as text, but those below {len(rules):,} as rules."
            self._note("notice", "ambiguous", message, line)

    def _note(self, severity: Severity, code: str, message: str, line: int | None = None) -> None:
        self._findings.append(self._source.finding(severity, code, message, line=line))


def _is_stray_byte(token: str) -> bool:
    r"""Whether this is one of `\x80` to `\xff`, which Go prints for a byte that is no part of a character."""
    return token.startswith("\\x") and token >= "\\x80"


def _with_likely_cause(finding: Finding) -> Finding:
    """Add to the finding of a wrong expansion that a number of the text may have been taken for a rule."""
    if finding.code != "expansion-mismatch":
        return finding
    return replace(finding, message=f"{finding.message} {_LOSES_NUMBERS}")
