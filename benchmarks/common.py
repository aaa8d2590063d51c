"""Timing, memory, generated grammars and Markdown tables."""

import compileall
import contextlib
import ctypes
import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

import slpviz
from slpviz.grammar import SLP
from slpviz.support.parallel import core_count

SLPVIZ = [sys.executable, "-m", "slpviz"]


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the peak; NaN where the system cannot tell


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    memory = psutil.virtual_memory().total / 2**30
    processor = model[1] if model else platform.processor()
    return f"{processor}, {core_count()} cores, {memory:.0f} GiB, Python {platform.python_version()}"


def measure(work: Callable[[], object], repeats: int = 3) -> Cost:
    """The best time, and the peak memory above what was in use before."""
    costs = []
    for _ in range(repeats):
        before = _reset_peak()
        began = time.perf_counter()
        work()
        costs.append(Cost(time.perf_counter() - began, _peak() - before))
    return min(costs)


def _reset_peak() -> float:
    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")
        return _peak()
    return float("nan")


def _peak() -> float:
    status = Path("/proc/self/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) * 1024 / 1e6 if found else float("nan")


def measure_process(command: Sequence[object], repeats: int = 3, env: dict[str, str] | None = None) -> Cost:
    """The best time of a whole process, and its peak memory."""
    compileall.compile_dir(Path(slpviz.__file__).parent, quiet=1)  # as an installed copy is
    costs = []
    for _ in range(repeats):
        _reset_peak()  # a child starts from its parent's peak
        began = time.perf_counter()
        quiet = subprocess.DEVNULL
        process = subprocess.Popen(
            list(map(str, command)), stdout=quiet, stderr=quiet, env=os.environ | (env or {})
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
        if status:
            raise SystemExit(f"failed: {' '.join(map(str, command))}")
        costs.append(
            Cost(time.perf_counter() - began, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 976.6))
        )
    return min(costs)


def as_just_loaded(slp: SLP) -> SLP:
    """Forget what earlier runs computed, so that each is timed from the loaded grammar."""
    for name in ("vocc", "first_offsets", "short_lengths"):
        vars(slp).pop(name, None)
    return slp


def grammars_in(folder: Path | None) -> dict[str, SLP]:
    if folder is None:
        return {name: slpviz.compress(text) for name, text in generated_texts().items()}
    files = [
        file
        for file in sorted(folder.iterdir())
        if file.suffix not in (".C", ".md") and file.name != "expected.json"
    ]
    return {file.stem: slpviz.load(file) for file in files if file.is_file()}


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
