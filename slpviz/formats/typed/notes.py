"""The parser's errors and notices, collected so that one pass reports them all."""

from dataclasses import dataclass, field

from slpviz.formats.source import Source
from slpviz.support.errors import Finding, GrammarError
from slpviz.support.visible import shortened


@dataclass
class Notes:
    """The findings about one file."""

    source: Source
    findings: list[Finding]
    is_declared: bool = False  # the file has a `%slpviz` line, so it is no Markdown, no table and no sentence
    _noticed_codes: set[str] = field(default_factory=set)

    def error(self, message: str, line: int, rule: str | None = None, code: str = "syntax") -> None:
        self.findings.append(Finding("error", code, message, rule, self.source.place(line=line)))

    def notice(self, code: str, message: str, line: int | None) -> None:
        """Record a guess that was made. Only the first guess with each code is reported."""
        if code not in self._noticed_codes:
            self._noticed_codes.add(code)
            self.findings.append(self.source.finding("notice", code, message, line=line))

    def not_a_grammar(self) -> GrammarError:
        """Return the error for a file with too few rules to be a grammar."""
        message = (
            "found no rules such as `X3 -> X1 X2`. "
            "If this is a plain text, `slpviz compress` makes a grammar of it."
        )
        return self.source.fault("not-a-grammar", message)


@dataclass
class RuleNotes:
    """Adds findings about one rule to a file's notes, with the rule's name in front."""

    file_notes: Notes
    rule: str
    line: int  # that of the token being read, since a rule may run over several
    _reported: set[str] = field(default_factory=set)

    def error(self, predicate: str) -> None:
        """Report an error, once for this rule. `predicate` follows the rule's name, as in "has a stray ^2."."""
        if predicate not in self._reported:
            self._reported.add(predicate)
            self.file_notes.error(f"{shortened(self.rule, 60)} {predicate}", self.line, self.rule)

    def notice(self, code: str, message: str) -> None:
        self.file_notes.notice(code, f"in {shortened(self.rule, 60)}, {message}", self.line)
