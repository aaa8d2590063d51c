"""Seeded faults in real `.R`/`.C` pairs, with a decoder of its own to say what they do to the text."""

import random
from typing import NamedTuple

import numpy as np

from slpviz import formats
from slpviz.diagnostics.checking import examine
from slpviz.formats.source import from_uploads

KINDS = ("swap", "change", "drop", "cut", "cycle")


class Planted(NamedTuple):
    files: dict
    rule: str | None
    text: bytes | None  # None if the files derive none


def plant(path, kind, seed):
    rng = random.Random(f"{path.name} {kind} {seed}")
    data = path.read_bytes()
    first = int.from_bytes(data[:4], "little")
    begin = 4 if "bigrepair" in path.parent.name else 4 + first
    rules = np.frombuffer(data, "<u4", offset=begin).reshape(-1, 2).tolist()
    sequence = np.fromfile(path.with_suffix(".C"), "<u4").tolist()
    k = rng.randrange(len(rules))
    rule = f"R{first + k}"
    if kind == "swap":
        rules[k].reverse()
    elif kind == "change":
        rules[k][rng.randrange(2)] = rng.choice([child for pair in rules[: k + 1] for child in pair])
    elif kind == "drop":
        del sequence[rng.randrange(len(sequence))]
        rule = "S"
    elif kind == "cycle":
        users = [first + j for j, pair in enumerate(rules) if first + k in pair]
        rules[k][rng.randrange(2)] = rng.choice([first + k, *users])
    files = {
        "g.R": data[:begin] + np.array(rules, "<u4").tobytes(),
        "g.C": np.array(sequence, "<u4").tobytes(),
    }
    if kind == "cut":
        name = rng.choice(list(files))
        files[name] = files[name][: rng.randrange(len(files[name]))]
        rule, sequence = None, sequence[: len(files["g.C"]) // 4]
    if kind == "cycle" or len(files["g.R"]) < len(data):
        return Planted(files, rule, None)
    texts = [bytes([value]) for value in (data[4:begin] or range(256))]
    for left, right in rules:
        texts.append(texts[left] + texts[right])
    return Planted(files, rule, b"".join(texts[symbol] for symbol in sequence))


def check(planted, original):
    return examine(lambda: formats.read(from_uploads(planted.files)), original, None, False, 1).result
