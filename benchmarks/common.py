"""Timing, memory, generated grammars and Markdown tables."""

import compileall
import math
import os
import platform
import re
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

import slpviz
from slpviz.grammar import SLP
from slpviz.support.parallel import core_count

SLPVIZ = [sys.executable, "-m", "slpviz"]
_SET_BY_LOADING = {"written", "alphabet", "terminals", "left", "right", "origin", "cut", "rule_of", "lengths"}
# A child's peak memory starts from its parent's size, so a small process stands in between.
_LAUNCHER = """
import os, subprocess, sys, time
began = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
_, child.returncode, usage = os.wait4(child.pid, 0)
print(child.returncode, time.perf_counter() - began, usage.ru_maxrss)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # at the peak


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    memory = psutil.virtual_memory().total / 2**30
    processor = model[1] if model else platform.processor()
    return f"{processor}, {core_count()} cores, {memory:.0f} GiB, Python {platform.python_version()}"


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    return min(timeit.repeat(work, "import gc; gc.enable()", number=1, repeat=repeats))


def measure_process(command: Sequence[object], repeats: int = 3, env: dict[str, str] | None = None) -> Cost:
    """The best time of a whole process, and its peak memory. NaN if it refuses the work."""
    compileall.compile_dir(Path(slpviz.__file__).parent, quiet=1)  # as an installed copy is
    launch = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
    costs = []
    for _ in range(repeats):
        status, seconds, peak = subprocess.check_output(launch, env=os.environ | (env or {})).split()
        if int(status):
            return Cost(math.nan, math.nan)
        costs.append(Cost(float(seconds), int(peak) / (1e6 if sys.platform == "darwin" else 976.6)))
    return min(costs)


def interpreter_megabytes() -> float:
    """Python, NumPy and Numba: the peak of a count that is just large enough to be compiled."""
    with tempfile.NamedTemporaryFile() as file:
        file.write(generated_texts()["random-dna"][:40_000])
        file.flush()
        command = [*SLPVIZ, "count", file.name, "--symbols", "dna", "-q", 21, "--top", 1]
        return min(measure_process(command, 1).megabytes for _ in range(2))


def as_just_loaded(slp: SLP) -> SLP:
    """Forget what earlier runs computed, so that each is timed from the loaded grammar."""
    for name in vars(slp).keys() - _SET_BY_LOADING:
        del vars(slp)[name]
    return slp


def grammars_in(folder: Path | None) -> dict[str, SLP]:
    if folder is None:
        return {name: slpviz.compress(text) for name, text in generated_texts().items()}
    files = [
        file
        for file in sorted(folder.iterdir())
        if file.suffix not in (".C", ".md") and file.name not in ("expected.json", "measures.json")
    ]
    return {file.stem: slpviz.load(file) for file in files if file.is_file()}


def text_in(path: Path) -> bytes:
    """The content of a plain file, or the text of a .R/.C pair."""
    if path.suffix != ".R":
        return path.read_bytes()
    slp = slpviz.load(path)
    return slp.alphabet.to_bytes(slp.values(0, slp.length))


def generated_texts() -> dict[str, bytes]:
    rng = np.random.default_rng(1)
    bases = np.frombuffer(b"ACGT", np.uint8)
    copies = np.tile(rng.choice(bases, 20_000), 200)
    copies[rng.integers(len(copies), size=2_000)] = rng.choice(bases, 2_000)
    words = [bytes(rng.integers(97, 123, rng.integers(2, 9)).tolist()) for _ in range(5_000)]
    prose = b" ".join(words[rank % len(words)] for rank in rng.zipf(1.2, 400_000).tolist())
    return {"random-dna": rng.choice(bases, 2_000_000).tobytes(), "genomes": copies.tobytes(), "words": prose}


def print_table(title: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(map(str, header))} |\n| --- |{' ---: |' * (len(header) - 1)}")
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "-" if np.isnan(value) else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
