"""Reading and writing grammar files, and reading plain texts.

A file becomes a `source.Source`. `detect` chooses its format among those that `table` lists, and that format's
reader returns a written `Grammar`, which may be broken. The readers are in `typed` (rules as people type them),
`json_form`, `tools` (other compressors' files) and `custom` (numbered rules from the user's own compressor).
Plain texts are read by `texts`, `dna` and `sequences`, and several files by `file_sets`, `members` and `joining`.
"""

import os
from pathlib import Path

from slpviz.formats import typed
from slpviz.formats.detect import read
from slpviz.formats.samples import sample_text
from slpviz.formats.source import Source, from_path
from slpviz.formats.table import PASTEABLE_FORMATS
from slpviz.formats.writing import save
from slpviz.grammar import SLP, Grammar, to_slp
from slpviz.support.errors import SlpError

__all__ = ["load", "parse", "parse_grammar", "read", "read_path", "sample", "save"]


def load(path: str | os.PathLike[str], format: str | None = None) -> SLP:
    """Read a grammar file, and return its SLP.

    Args:
        path: The file, which may be gzipped. For a `.R`/`.C` pair, name either file or their common stem.
        format: A format's name, such as "slp", "json", "navarro-char" or "sequitur", or a binary layout such as
            "u32,count,rules,start". docs/formats.md lists them all. By default it is detected from the content.

    Returns:
        The SLP. Its `format` names the format that was read, and its `notices` say what had to be guessed.

    Raises:
        GrammarError: The file is in no known format, or the grammar is broken. `check` lists every fault.
        LimitError: The file or the grammar is too large.
        SlpError: The file cannot be read, there is no such `format`, or two formats fit and give different
            texts. This is also the base class of the other two.

    Example:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     file = Path(folder, "rules.txt")
        ...     _ = file.write_text("256 -> 97 98\\nS -> 256 256\\n")
        ...     slp = load(file)
        >>> slp.format, slp.expand()
        ('numbers', b'abab')
    """
    return to_slp(read_path(path, format))


def parse(text: str) -> SLP:
    """Return the SLP of rules as people type them, or of a compressor's listing that they paste.

    Args:
        text: The rules, one on each line or separated by `;`. Outside quotes, a capital letter with its digits
            is a rule's name, and `A^3` repeats A. The start rule is the one that no other rule uses.
            docs/formats.md has the whole notation.

    Returns:
        The SLP. Its `notices` say what had to be guessed.

    Raises:
        GrammarError: The rules are broken, for example by an undefined name or a cycle.
        LimitError: The grammar is too large.
        SlpError: `text` is not a str, or two formats fit and give different texts. This is also the base
            class of the other two.

    Example:
        >>> parse('S -> A A "!"; A -> ha').expand()
        'haha!'
    """
    return to_slp(parse_grammar(text))


def sample(name: str = "paper") -> SLP:
    """Return one of the grammars that ship with slpviz.

    Args:
        name: "paper" (the paper's example), "dna", "doubling", "fibonacci", "huge", "lz78", "no-dup", "rhyme"
            or "thue-morse". These are the files in `sample_grammars/`, without `.slp`.

    Returns:
        The sample's SLP.

    Raises:
        SlpError: There is no such sample. The message lists the names.

    Example:
        >>> sample("paper").expand()
        'aababaababaab'
    """
    return parse(sample_text(name))


def parse_grammar(text: str) -> Grammar:
    """Like `parse`, but return the written grammar, which may be broken."""
    if not isinstance(text, str):
        raise SlpError(f"parse takes the rules as a str, not {type(text).__name__}; load reads a file")
    try:
        source = Source("", text.removeprefix("\ufeff").encode() + b"\n")
    except UnicodeEncodeError:  # a lone surrogate, which no compressor's listing has
        return typed.read_text(text, Source("", b""))
    return read(source, among=PASTEABLE_FORMATS)


def read_path(path: str | os.PathLike[str], format: str | None = None) -> Grammar:
    """Like `load`, but return the written grammar, which may be broken."""
    return read(from_path(Path(path)), format)
