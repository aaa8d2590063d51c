"""Making the offline page, beside a plain report of the same grammar, as whole processes."""

import argparse
import os
import tempfile
from pathlib import Path

from benchmarks import common

SAMPLES = Path(__file__).parents[1] / "sample_grammars"
TARGET = 3  # the most times as long as the plain report that the page should take


def row(file: Path, folder: Path, repeats: int) -> list[object]:
    page = folder / "page.html"
    plain = [*common.SLPVIZ, "report", file, "-o", folder / "report.html"]
    interactive = [*common.SLPVIZ, "report", file, "--interactive", "-o", page]
    # In turns, so that a busy moment slows both alike, and the first round also fills Numba's cache.
    rounds = [[_measure(plain), _measure(interactive)] for _ in range(repeats)]
    (plain_seconds, plain_work), (seconds, work) = (min(times) for times in zip(*rounds, strict=True))
    ratio = seconds / plain_seconds
    megabytes = page.stat().st_size / 1e6
    verdict = "yes" if ratio <= TARGET else "no"
    return [file.name, plain_seconds, seconds, ratio, verdict, work / plain_work, megabytes]


def _measure(command: list[object]) -> tuple[float, float]:
    """Return the seconds that a command takes, and the processor's seconds on all cores together."""
    before = os.times()
    seconds = common.measure_process(command, repeats=1).seconds
    after = os.times()
    return (
        seconds,
        after.children_user + after.children_system - before.children_user - before.children_system,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="grammars or texts; by default the samples")
    parser.add_argument("--repeats", type=int, default=3, help="the best of so many runs counts")
    arguments = parser.parse_args()
    files = arguments.files or sorted(SAMPLES.glob("*.slp"))
    print(common.machine())
    header = ["", "report (s)", "page (s)", "ratio", f"within {TARGET}×", "ratio of CPU time", "page (MB)"]
    with tempfile.TemporaryDirectory() as folder:
        rows = (row(file, Path(folder), arguments.repeats) for file in files)
        common.print_table("The offline page", header, rows)


if __name__ == "__main__":
    main()
