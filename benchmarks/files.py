"""Reading and writing `.slp` beside a `.R`/`.C` pair of the same grammar, as whole processes."""

import argparse
import tempfile
from pathlib import Path

import slpviz
from benchmarks import common
from slpviz.grammar import SLP


def row(name: str, slp: SLP, folder: Path) -> list[object]:
    def seconds(*arguments: object) -> float:
        return common.measure_process([*common.SLPVIZ, *arguments], 5).seconds

    pair, text = folder / f"{name}.R", folder / f"{name}.slp"
    slpviz.save(slp, pair)
    writing = [seconds("convert", pair, "-o", out) for out in (folder / "copy.R", text)]
    reading = [seconds("count", file, "-q", 20, "--top", 10) for file in (pair, text)]
    return [name, slp.rule_count, *reading, reading[1] / reading[0], *writing, writing[1] / writing[0]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grammars", nargs="?", type=Path, help="a folder; by default some are generated")
    grammars = common.grammars_in(parser.parse_args().grammars)
    print(common.machine())
    header = ["", "n", "count: pair", ".slp", "ratio", "convert to: pair", ".slp", "ratio"]
    with tempfile.TemporaryDirectory() as folder:
        common.print_table("Seconds", header, (row(*named, Path(folder)) for named in grammars.items()))


if __name__ == "__main__":
    main()
