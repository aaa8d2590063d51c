"""A BPE tokenizer as a compressor: its tokens for the text are the start rule's body, and its merges are the rules.

The `tokenizers` library says which tokens a text has, but not how each was built. That is replayed here from the
tokenizer's list of merges: with the merges (t, h) and (th, e), the token "the" gets a rule for each. A merge's *rank*
is its place in that list, and the lowest rank is applied first. A *letter* is one character of a token. `settings` is
the content of a tokenizer.json.

A symbol here is a body symbol: the negative number ~value for a terminal, or else a rule's number. Rules are numbered
as they are made, and put in the order of their ranks at the end.
"""

import itertools
import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from slpviz.formats import json_syntax, tokenizer_files
from slpviz.formats.source import Source
from slpviz.grammar import BYTES, CHARACTERS, Grammar, ListedNames, to_slp
from slpviz.grammar.plain_text import PlainText
from slpviz.support import limits, progress
from slpviz.support.errors import Finding, SlpError

_BYTES_PER_CHARACTER = 200  # the memory that tokenizing is assumed to take
_EXCERPT_LENGTH = 16  # characters that a message shows of a changed text
_MAX_CHARACTER_BYTES = 4  # in UTF-8
_BEFORE_ALL_MERGES = -1  # the rank of a rule for the bytes of one letter

# A byte-level tokenizer writes each byte as a visible character. Visible Latin-1 stands for itself, and the other
# bytes take the characters from U+0100 on, in order. So a space is Ġ.
_VISIBLE_BYTES = [*range(33, 127), *range(161, 173), *range(174, 256)]
_OTHER_BYTES = [value for value in range(256) if value not in _VISIBLE_BYTES]
_BYTE_OF_CHARACTER = {
    **{chr(value): value for value in _VISIBLE_BYTES},
    **{chr(256 + k): value for k, value in enumerate(_OTHER_BYTES)},
}


@progress.doing("applying the tokenizer")
def compress(text: PlainText, file: Source) -> Grammar:
    """Return the grammar that the tokenizer.json in `file` gives the text."""
    string = _decode_text(text)
    settings = _read_settings(file)
    limits.check_memory(len(string) * _BYTES_PER_CHARACTER, "tokenizing the text")
    tokenizer = _load_tokenizer(settings, file)
    try:
        token_ids = tokenizer.encode(string, add_special_tokens=False).ids
    except Exception as error:  # the library raises nothing narrower
        raise SlpError(f"{file.name} cannot tokenize this text: {error}") from None
    builder = _RuleBuilder(settings)
    symbols = {
        token_id: builder.symbol_of(tokenizer.id_to_token(token_id), token_id)
        for token_id in dict.fromkeys(token_ids)
    }
    tokens = [symbols[token_id] for token_id in token_ids]
    sequence = _with_dropped_white_space(tokens, string, builder)
    grammar = builder.grammar(sequence)
    if len(sequence) > len(tokens):
        message = f"{file.name} drops white space, so the grammar has that as plain text between the tokens."
        grammar.findings.append(Finding("notice", "tokenizer", message))
    grammar.findings += _check_derived_text(grammar, string, file.name)
    return grammar


def _decode_text(text: PlainText) -> str:
    """Return the text as a string that is valid in UTF-8."""
    if text.alphabet.separator:
        raise SlpError("a tokenizer cuts the text itself, so it cannot be read as words or integers first")
    decoded = text.alphabet.decode(text.symbols)
    try:
        data = decoded if isinstance(decoded, bytes) else str(decoded).encode()  # fails on a lone surrogate
        return data.decode()
    except UnicodeError as error:
        offset = getattr(error, "start", 0)
        raise SlpError(f"a tokenizer reads UTF-8, and the text is none at offset {offset}") from None


def _read_settings(file: Source) -> dict[str, Any]:
    """Return the content of a tokenizer.json, whose model must be BPE."""
    try:
        settings = json_syntax.loads(file.without_bom)
    except (ValueError, RecursionError) as error:
        settings = None
        cause = f"it is no JSON: {error}"
    else:
        cause = 'it has no "model"'
    if not isinstance(settings, dict) or not isinstance(settings.get("model"), dict):
        other_kind = tokenizer_files.describe(file)
        if other_kind and not file.head.lstrip().startswith(b"{"):
            raise SlpError(f"{file.name} is {other_kind}")
        raise SlpError(f"{file.name} is no tokenizer.json: {cause}")
    model = settings["model"]
    is_bpe = model["type"] == "BPE" if "type" in model else "merges" in model
    if not is_bpe:
        model_type = str(model.get("type"))[:30]
        raise SlpError(
            f"the model in {file.name} is {model_type}, not BPE: it has no merges to make rules of"
        )
    return settings


def _load_tokenizer(settings: dict[str, Any], file: Source) -> Any:
    """Return the library's tokenizer, set to take all of the text and to give the same tokens every time."""
    try:
        from tokenizers import Tokenizer
    except ImportError:
        raise SlpError("this needs the tokenizers library: pip install 'slpviz[tokenizers]'") from None
    overrides = {"truncation": None, "padding": None, "model": settings["model"] | {"dropout": None}}
    try:
        tokenizer = Tokenizer.from_str(json.dumps(settings | overrides))
        return tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer  # from its version 1 on
    except Exception as error:
        raise SlpError(
            f"the tokenizers library cannot use {file.name}, which may be damaged: {error}"
        ) from None


def _preparation_steps(settings: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield the normalizers and pre-tokenizers, with those that are nested in a sequence of them."""
    for part in ("normalizer", "piece_normalizer", "pre_tokenizer"):
        pending = [settings.get(part)]
        while pending:
            step = pending.pop()
            if isinstance(step, dict):
                yield step
                pending += [inner for value in step.values() if isinstance(value, list) for inner in value]


def _space_mark(steps: list[dict[str, Any]]) -> str:
    """Return what stands for a space in the tokens, such as ▁. `steps` are the normalizers and pre-tokenizers."""
    for step in steps:
        if step.get("pattern") == {"String": " "} or "replacement" in step:
            return str(step.get("replacement") or step.get("content") or " ")
    return " "


class _Rule(NamedTuple):
    number: int  # in the order in which the rules were made
    rank: int  # its merge's place in the tokenizer's list, by which the rules are sorted at the end
    name: str


class _RuleBuilder:
    """Makes rules for tokens by replaying the tokenizer's merges."""

    def __init__(self, settings: dict[str, Any]) -> None:
        model = settings["model"]
        merges = (merge.split(" ") if isinstance(merge, str) else merge for merge in model["merges"])
        self._ranks = {(left, right): rank for rank, (left, right) in enumerate(merges)}
        self._token_ids = model["vocab"]
        self._added_ids = {token["id"] for token in settings.get("added_tokens") or ()}
        self._prefix = model.get("continuing_subword_prefix") or ""  # marks a token that begins no word
        self._suffix = model.get("end_of_word_suffix") or ""
        steps = list(_preparation_steps(settings))
        has_byte_level_step = any(step.get("type") == "ByteLevel" for step in steps)
        self._is_byte_level = bool(model.get("byte_level")) or has_byte_level_step
        self._has_byte_fallback = bool(model.get("byte_fallback"))  # an unknown letter is tokens like <0xE2>
        self._space_mark = _space_mark(steps)
        self._alphabet = BYTES if self._is_byte_level or self._has_byte_fallback else CHARACTERS
        self._rules: dict[tuple[int, ...], _Rule] = {}  # by body
        self._names = {"S"}
        self._rule_texts: list[bytes] = []  # by number, in UTF-8

    def symbol_of(self, token: str, token_id: int) -> int:
        """Return the terminal or the rule that derives a token, and make the rules that it needs."""
        if self._has_byte_fallback and (byte := re.fullmatch("<0x([0-9A-F]{2})>", token)):
            return ~int(byte[1], 16)
        body = self.terminals(token) if token_id in self._added_ids else self._replay_merges(token)
        # Several symbols are left if the vocabulary has the token without merges that lead to it.
        after_all_merges = len(self._ranks)
        return self._symbol_for_body(body, after_all_merges, token, token_id)

    def text_of(self, symbol: int) -> bytes:
        """Return what a symbol derives, in UTF-8."""
        if symbol >= 0:
            return self._rule_texts[symbol]
        return bytes([~symbol]) if self._alphabet == BYTES else chr(~symbol).encode()

    def grammar(self, sequence: list[int]) -> Grammar:
        """Return the grammar whose start rule has the body `sequence`, with the rules in the order of their ranks."""
        bodies = sorted(self._rules, key=lambda body: self._rules[body].rank)
        rules = [self._rules[body] for body in bodies]
        names = ListedNames([*(rule.name for rule in rules), "S"])
        grammar = Grammar.from_bodies(self._alphabet, [*bodies, sequence], len(rules), names)
        index_of_number = np.argsort([rule.number for rule in rules])
        is_rule = grammar.symbols >= 0
        grammar.symbols[is_rule] = index_of_number[grammar.symbols[is_rule]]
        return grammar

    def _replay_merges(self, token: str) -> list[int]:
        """Cut a token into letters, and apply the merge of the lowest rank until none applies.

        Each merge gets a rule, if it has none yet, and so does a letter of several terminals. Return the body symbols
        that are left: usually just one, which derives the whole token.
        """
        letters = token.removeprefix(self._prefix).removesuffix(self._suffix)
        # The pieces are written as the list of merges has them, with the marks for their place in the word: the
        # prefix, as in `##e`, if a piece begins no word, and the suffix, as in `e</w>`, if it ends one. Either mark may
        # be empty. `symbols[k]` derives `pieces[k]`.
        pieces = [self._prefix + letter for letter in letters]
        if pieces and not token.startswith(self._prefix):
            pieces[0] = letters[0]
        if pieces and token.endswith(self._suffix):
            pieces[-1] += self._suffix
        symbols = [self._symbol_for_letter(letter) for letter in letters]
        while True:
            pairs = enumerate(itertools.pairwise(pieces))
            merges = [(self._ranks[pair], k) for k, pair in pairs if pair in self._ranks]
            if not merges:
                return symbols
            rank, k = min(merges)
            merged = pieces[k] + pieces[k + 1].removeprefix(self._prefix)
            pieces[k : k + 2] = [merged]
            symbols[k : k + 2] = [self._symbol_for_body(symbols[k : k + 2], rank, merged)]

    def _symbol_for_letter(self, letter: str) -> int:
        """Return a letter's terminal. A letter of several bytes gets a rule, if the text's symbols are bytes."""
        if self._is_byte_level and letter in _BYTE_OF_CHARACTER:
            return ~_BYTE_OF_CHARACTER[letter]
        terminals = self.terminals(letter.replace(self._space_mark, " "))
        return self._symbol_for_body(terminals, _BEFORE_ALL_MERGES, letter)

    def terminals(self, text: str) -> list[int]:
        values = text.encode() if self._alphabet == BYTES else map(ord, text)
        return [~value for value in values]

    def _symbol_for_body(self, body: list[int], rank: int, token: str, token_id: int | None = None) -> int:
        """Return the rule with this body, which is made if there is none yet. A single symbol needs no rule.

        A new rule is sorted by `rank`, and named after `token_id`, which by default is looked up for `token`.
        """
        if len(body) == 1:
            return body[0]
        key = tuple(body)
        if key not in self._rules:
            id_in_name = self._token_ids.get(token, "") if token_id is None else token_id
            self._rules[key] = _Rule(len(self._rules), rank, self._claim_name(f"T{id_in_name}"))
            self._rule_texts.append(b"".join(map(self.text_of, body)))
        return self._rules[key].number

    def _claim_name(self, stem: str) -> str:
        """Return the first free name of T7, T7_2, T7_3, …, since a token can be the result of two merges."""
        name = stem
        copy = 1
        while name in self._names:
            copy += 1
            name = f"{stem}_{copy}"
        self._names.add(name)
        return name


def _with_dropped_white_space(tokens: list[int], text: str, builder: _RuleBuilder) -> list[int]:
    """Return the tokens' symbols, with terminals between them for any white space that the tokenizer dropped.

    Many tokenizers cut the text at white space, and keep none of it. If this one has changed something else, the
    tokens from there on are left as they are, so that `_check_derived_text` reports that change.
    """
    token_texts = {symbol: builder.text_of(symbol) for symbol in set(tokens)}
    if tokens and token_texts[tokens[0]].startswith(b" ") and not text.startswith(" "):
        text = " " + text  # the tokenizer has put it there
    data = text.encode()
    sequence: list[int] = []
    offset = 0
    for index, token in enumerate(tokens):
        while not data.startswith(token_texts[token], offset):
            space = _white_space_at(data, offset)
            if not space:
                return sequence + tokens[index:]
            sequence += builder.terminals(space)
            offset += len(space.encode())
        sequence.append(token)
        offset += len(token_texts[token])
    rest = data[offset:].decode(errors="replace")
    return sequence + builder.terminals(rest) if rest.isspace() else sequence


def _white_space_at(data: bytes, offset: int) -> str:
    """Return the character at this offset of UTF-8 if it is white space, or else ""."""
    character = data[offset : offset + _MAX_CHARACTER_BYTES].decode(errors="replace")[:1]
    return character if character.isspace() else ""


def _check_derived_text(grammar: Grammar, text: str, file_name: str) -> list[Finding]:
    """Raise if the tokenizer changed the text. A space in front loses nothing, and only gets a notice."""
    expanded = to_slp(replace(grammar, findings=[])).expand()
    derived = expanded.decode(errors="replace") if isinstance(expanded, bytes) else str(expanded)
    if derived == text:
        return []
    if derived == " " + text:
        message = f"{file_name} changes the text: it puts a space in front, and so does the grammar."
        return [Finding("notice", "tokenizer", message)]
    if not text.startswith(" "):  # show the change that matters, and not that space
        derived = derived.removeprefix(" ")
    differences = (k for k, (old, new) in enumerate(zip(text, derived, strict=False)) if old != new)
    offset = next(differences, min(len(text), len(derived)))
    before = CHARACTERS.show(map(ord, text[offset : offset + _EXCERPT_LENGTH]))
    after = CHARACTERS.show(map(ord, derived[offset : offset + _EXCERPT_LENGTH]))
    raise SlpError(
        f"{file_name} changes the text, so its tokens are no grammar of it: "
        f'at character {offset + 1:,}, "{before}" becomes "{after}". '
        "It may fold case, replace white space or lack a character"
    )
