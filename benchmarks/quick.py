"""The quick compressor beside our Re-Pair, and beside `repair`, `bigrepair` and `lcg` if those are on PATH."""

import argparse
import math
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import slpviz
from benchmarks import common
from benchmarks.common import best_time, measure_process, print_table
from slpviz.grammar import SLP
from slpviz.mining.chance import chance_of
from slpviz.mining.copies import Repeated
from slpviz.support.parallel import core_count

_MAP_COLUMNS = 300
# Compresses the first bytes of a file, or all of them for -1. It holds the whole file either way.
_COMPRESS = """
import sys, slpviz
text = open(sys.argv[1], "rb").read()
slpviz.compress(text[: int(sys.argv[3])] if int(sys.argv[3]) > 0 else text, sys.argv[2])
"""
_ENOUGH_TO_COMPILE = 100_000  # bytes


def megabytes_for(file: Path, algorithm: str) -> float:
    """The peak memory of compressing, beyond that of the interpreter, the compiled code and the text."""
    command = [sys.executable, "-c", _COMPRESS, file, algorithm]
    whole, start = (measure_process([*command, size], 1).megabytes for size in (-1, _ENOUGH_TO_COMPILE))
    return whole - start


def new_text(slp: SLP) -> np.ndarray:
    """The heights of the map's bars, on a linear scale."""
    edges = [slp.length * column // _MAP_COLUMNS for column in range(_MAP_COLUMNS + 1)]
    return 1 - Repeated(slp, chance_of(slp).length).sizes_between(edges) / np.diff(edges)


def saved_by_repeats(slp: SLP) -> int:
    return sum(repeat.saved for repeat in slpviz.repeats(slp))


def against_repair(file: Path) -> list[object]:
    text = file.read_bytes()
    grammars = {}

    def compress(algorithm: str) -> None:
        grammars[algorithm] = slpviz.compress(text, algorithm)

    quick_time, repair_time = (best_time(partial(compress, algorithm)) for algorithm in ("quick", "repair"))
    quick, repair = grammars["quick"], grammars["repair"]
    assert quick.expand() == text
    return [
        file.name,
        len(text) / 1e6,
        quick_time,
        repair_time / quick_time,
        quick.rule_count / repair.rule_count,
        megabytes_for(file, "quick") / megabytes_for(file, "repair"),
        saved_by_repeats(quick) / saved_by_repeats(repair),
        float(np.corrcoef(new_text(quick), new_text(repair))[0, 1]),
    ]


def against_others(file: Path) -> list[object]:
    """Each figure is the other program's, divided by ours."""
    ours_file = file.with_name("ours.R")
    ours = measure_process([*common.SLPVIZ, "compress", file, "--algorithm", "quick", "-o", ours_file])
    rule_count = slpviz.load(ours_file).rule_count
    row: list[object] = [file.name, ours.seconds, ours.megabytes]
    for command in (["repair", file], ["bigrepair", file, "-t", core_count()]):
        (their_file := Path(f"{file}.R")).unlink(missing_ok=True)
        theirs = measure_process(command, 1) if shutil.which(str(command[0])) else None
        if theirs is None or not their_file.exists():  # BigRePair can fail with the status 0
            row += [math.nan, math.nan]
        else:
            row += [theirs.seconds / ours.seconds, slpviz.load(their_file).rule_count / rule_count]
    if not shutil.which("lcg"):
        return [*row, math.nan]
    (lines := file.with_name("lines")).write_bytes(file.read_bytes().rstrip(b"\n") + b"\n")  # as LCG expects
    command = ["lcg", "cmp", lines, "-t", core_count(), "-o", file.with_name("lines.lcg")]
    return [*row, measure_process(command, 1).seconds / ours.seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "files", nargs="*", type=Path, help="texts, or grammars ending in .R; by default generated"
    )
    paths = parser.parse_args().files
    print(common.machine())
    with tempfile.TemporaryDirectory() as folder:
        texts = {path.stem: common.text_in(path) for path in paths} or common.generated_texts()
        files = [Path(folder, name) for name in texts]
        for file in files:
            file.write_bytes(texts.pop(file.name))
        header = [
            "",
            "text (MB)",
            "time (s)",
            "speed-up (×)",
            "rules (×)",
            "memory (×)",
            "repeats (×)",
            "map (r)",
        ]
        print_table("In one process, against our Re-Pair", header, map(against_repair, files))
        peers = ["Navarro's: time (×)", "rules (×)", "BigRePair: time (×)", "rules (×)", "LCG: time (×)"]
        print_table("Whole processes", ["", "time (s)", "memory (MB)", *peers], map(against_others, files))


if __name__ == "__main__":
    main()
