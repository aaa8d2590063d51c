"""Tokenizers' files. A list of merges has no start rule, so it is no grammar until it meets a text."""

import re

from slpviz.formats.source import Source

_USE = "then run `slpviz compress TEXTFILE --tokenizer tokenizer.json`"
_KINDS = (
    (
        rb'\s*\{.*"(?:pre_tokenizer|added_tokens)"\s*:',
        "a Hugging Face tokenizer, which makes a grammar of a text: "
        "`slpviz compress TEXTFILE --tokenizer tokenizer.json`, or Text in the app",
    ),
    (
        rb"#version: ?0\.\d+[^\n]*\n\S+ \S+\r?(\n|\Z)",
        f"a merges.txt, which does not say how a text is split first. Get the same model's tokenizer.json; {_USE}",
    ),
    (
        rb"minbpe v1\r?\n",
        "a minbpe model. Load it with minbpe, and call `slpviz.from_rules(tokenizer.merges, tokenizer.encode(text))`",
    ),
    (
        rb"(?:[A-Za-z0-9+/]{2}==[ \t]\d+\r?\n){8}",
        "a .tiktoken file of ranked tokens. Get the model's tokenizer.json, or convert it with transformers' "
        f"`convert_tiktoken_to_fast`; {_USE}",
    ),
    (
        rb"\n.\n.(?:<unk>|<pad>|\[PAD\]|<s>)\x15",
        f"a SentencePiece model. Get the model's tokenizer.json, if it is BPE; {_USE}",
    ),
)


def described(source: Source) -> str | None:
    """What this is, and what to do with it."""
    if not source.head.startswith(b"%slpviz"):
        return next((what for pattern, what in _KINDS if re.match(pattern, source.head, re.DOTALL)), None)
    return None
