"""What the parser has to say, collected so that one pass reports every fault."""

from dataclasses import dataclass, field

from slpviz.formats.source import Source
from slpviz.support.errors import Finding, GrammarError


@dataclass
class Notes:
    source: Source
    findings: list[Finding]
    is_declared: bool = False  # by `%slpviz`, so it is no Markdown, no table and no sentence
    _noticed: set[str] = field(default_factory=set)

    def error(self, message: str, line: int, rule: str | None = None, code: str = "syntax") -> None:
        self.findings.append(Finding("error", code, message, rule, self.source.place(line=line)))

    def notice(self, code: str, message: str, line: int | None) -> None:
        """A guess that was made. Each kind is told once, where it is first met."""
        if code not in self._noticed:
            self._noticed.add(code)
            self.findings.append(self.source.finding("notice", code, message, line=line))

    def not_a_grammar(self) -> GrammarError:
        message = (
            "found no rules such as `X3 -> X1 X2`. If this is a plain text, make a grammar of it with "
            "`slpviz compress`, or with Text in the app."
        )
        return self.source.fault("not-a-grammar", message)
