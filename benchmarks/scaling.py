"""How time and memory grow: with q for the theorem's method, and with the rules up to the paper's size."""

import argparse
import tempfile
from pathlib import Path

import numpy as np

import slpviz
from benchmarks import common
from benchmarks.common import best_time, print_table

_Q = 20


def write_generated(rules: int, stem: Path) -> Path:
    """A DNA grammar shaped like Re-Pair's: a tenth are pair rules, and the rest join the start sequence."""
    rng = np.random.default_rng(1)
    short = rng.integers(0, 4, (16, 2))
    medium = rng.integers(0, 4 + len(short), (max(rules // 400, 100), 2))
    long = rng.integers(0, 4 + len(short) + len(medium), (rules // 10, 2))
    pairs = np.concatenate([short, medium, long])
    sequence = rng.permutation(np.resize(np.arange(4 + len(pairs)), rules - len(pairs) - 3))
    stem.with_suffix(".R").write_bytes((4).to_bytes(4, "little") + b"ACGT" + pairs.astype("<u4").tobytes())
    sequence.astype("<u4").tofile(stem.with_suffix(".C"))
    return stem.with_suffix(".R")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "grammar", nargs="?", type=Path, help="for the table over q; by default a generated one"
    )
    parser.add_argument("--rules", type=int, default=30_000_000, help="of the largest generated grammar")
    arguments = parser.parse_args()
    print(common.machine())
    with tempfile.TemporaryDirectory() as folder:
        files = {
            n: write_generated(n, Path(folder) / str(n))
            for n in (arguments.rules // 10**k for k in (2, 1, 0))
        }
        slp = slpviz.load(arguments.grammar or min(files.items())[1])
        nanoseconds = {}
        for q in (16, 64, 256, 1024, 4096):
            seconds = best_time(lambda: slpviz.count(common.as_just_loaded(slp), q, "trie"))  # noqa: B023
            nanoseconds[q] = 1e9 * seconds / (slpviz.stats(slp, q).trie_size or 1)
        per_node = ([q, time, time / nanoseconds[16]] for q, time in nanoseconds.items())
        print_table("Method trie", ["q", "ns a trie node", "against q = 16"], per_node)

        def command(file: Path) -> common.Cost:
            return common.measure_process([*common.SLPVIZ, "count", file, "-q", _Q, "--top", 10], 2)

        fixed = command(write_generated(30_000, Path(folder) / "least")).megabytes  # Python, NumPy and Numba
        rows: list[list] = []
        for file in files.values():
            seconds = best_time(lambda: slpviz.count(slpviz.load(file), _Q).most_common(10))  # noqa: B023
            whole, figures = command(file), slpviz.stats(slpviz.load(file), _Q)
            growth = (
                [seconds / rows[-1][2], (whole.megabytes - fixed) / (rows[-1][4] - fixed)]
                if rows
                else ["-", "-"]
            )
            rows.append([figures.rules, figures.trie_size, seconds, *whole, *growth])
        header = [
            "rules",
            "trie",
            "warm, s",
            "command, s",
            "command, MB",
            "warm time ×",
            f"MB above {fixed:.0f}, ×",
        ]
        print_table(f"Load, count and list the top 10, q = {_Q}", header, rows)


if __name__ == "__main__":
    main()
