"""Counting the processor's instructions, which unlike seconds are the same in every run.

Python's own tracing cannot see inside a regular expression or a copy, where most of these faults were. So the
readers run under Valgrind's callgrind, which writes its count to a new file at each call of `getppid`.
"""

import gc
import os
import re
import subprocess
import sys
from pathlib import Path

from slpviz.support import jit
from tests.fuzz.findings import STEPS
from tests.fuzz.readers import read

SCALES = (1, 2, 4)  # times a finding's number of copies
_PATIENCE = 900  # seconds; only so that an endless reader ends the test


def instructions(folder):
    """Map the name of each finding to the instructions that reading it takes, at each of the `SCALES`."""
    options = [
        "--instr-atstart=no",
        "--dump-before=getppid",
        "--dump-line=no",
        f"--callgrind-out-file={folder}/count",
    ]
    subprocess.run(
        ["valgrind", "--quiet", "--tool=callgrind", *options, sys.executable, "-m", __name__],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1"},
        check=True,
        timeout=_PATIENCE,
    )
    files = sorted(folder.glob("count.*"), key=lambda file: int(file.suffix[1:]))
    counts = iter(int(re.search(rb"^totals: (\d+)", file.read_bytes(), re.MULTILINE)[1]) for file in files)
    measured = {}
    for name in STEPS:
        _preparing, *measured[name] = (next(counts) for _ in range(1 + len(SCALES)))
    return measured


def _read_all():
    jit.COMPILE_FROM = sys.maxsize  # compiling under Valgrind would take minutes
    sys.set_int_max_str_digits(0)  # as the command and the app do
    gc.disable()
    for family, copies in STEPS.values():  # so that first imports and caches are not counted
        read(family.reader, family.with_copies(copies))
    _start_counting()
    for family, copies in STEPS.values():
        inputs = [family.with_copies(scale * copies) for scale in SCALES]
        os.getppid()
        for data in inputs:
            read(family.reader, data)
            os.getppid()


def _start_counting():
    """Until now callgrind ran without counting, which is several times as fast."""
    asking = subprocess.Popen(
        ["vgdb", f"--pid={os.getpid()}", "instrumentation", "on"], stdout=subprocess.DEVNULL
    )
    while asking.poll() is None:  # Valgrind listens only while the program runs
        pass


if __name__ == "__main__":
    _read_all()
