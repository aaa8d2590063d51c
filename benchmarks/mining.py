"""`repeats` beside suffix and LCP arrays of the text, `unusual` beside `repeats`, and how these grow."""

import argparse
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path

from pydivsufsort import divsufsort, kasai

import slpviz
from benchmarks import common
from benchmarks.common import as_just_loaded, best_time
from benchmarks.scaling import write_generated
from slpviz.grammar import SLP

_JOBS: dict[str, Callable[[SLP], object]] = {
    "map": lambda slp: slpviz.draw(slp, "map").render(),
    "find": lambda slp: next(slpviz.find(slp, slp.expand(1000, 30))),
    "repeats": slpviz.repeats,
    "unusual": slpviz.unusual,
}


def against_suffixes(name: str, slp: SLP) -> list[object]:
    text = slp.values(0, slp.length)
    ours = best_time(lambda: slpviz.repeats(as_just_loaded(slp)))
    theirs = best_time(lambda: kasai(text, divsufsort(text)), 2)
    longest = max((repeat.length for repeat in slpviz.repeats(slp, sort="length")), default=0)
    return [name, ours, theirs, ours / theirs, longest, int(kasai(text, divsufsort(text)).max())]


def against_repeats(name: str, slp: SLP) -> list[object]:
    unusual, repeats = (cost(job, slp) for job in (slpviz.unusual, slpviz.repeats))
    return [name, unusual.seconds, repeats.seconds, unusual.seconds / repeats.seconds, unusual.megabytes]


def unusual_growth(name: str, slp: SLP) -> list[object]:
    """Compare the cost of a text with that of its first tenth."""
    tenth = slpviz.compress(slp.expand(1, slp.length // 10))
    small, large = cost(slpviz.unusual, tenth), cost(slpviz.unusual, slp)
    return [name, large.seconds / small.seconds, large.megabytes / small.megabytes]


def cost(job: Callable[[SLP], object], slp: SLP) -> common.Cost:
    seconds = best_time(lambda: job(as_just_loaded(slp)))
    tracemalloc.start()
    job(as_just_loaded(slp))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return common.Cost(seconds, peak / 1e6)


def growth(rules: int) -> Iterator[list[object]]:
    with tempfile.TemporaryDirectory() as folder:
        slps = [slpviz.load(write_generated(n, Path(folder) / str(n))) for n in (rules // 10, rules)]
    for name, job in _JOBS.items():
        small, large = (cost(job, slp) for slp in slps)
        yield [
            name,
            large.seconds,
            large.seconds / small.seconds,
            large.megabytes,
            large.megabytes / small.megabytes,
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grammars", nargs="?", type=Path, help="a folder; by default some are generated")
    parser.add_argument("--rules", type=int, default=3_000_000, help="of the larger generated grammar")
    arguments = parser.parse_args()
    print(common.machine())
    header = ["", "repeats, s", "suffix and LCP arrays, s", "ratio", "longest listed", "longest there is"]
    grammars = common.grammars_in(arguments.grammars).items()
    common.print_table("The top 20 repeats", header, (against_suffixes(*named) for named in grammars))
    header = ["", "unusual, s", "repeats, s", "ratio", "unusual, MB"]
    common.print_table(
        "The top 20 unusual stretches", header, (against_repeats(*named) for named in grammars)
    )
    header = ["", "time, × a tenth of the text", "memory, × a tenth of the text"]
    common.print_table("How unusual grows", header, (unusual_growth(*named) for named in grammars))
    header = ["", "seconds", "× a tenth of the rules", "MB", "× a tenth of the rules"]
    common.print_table(f"{arguments.rules:,} generated rules", header, growth(arguments.rules))


if __name__ == "__main__":
    main()
