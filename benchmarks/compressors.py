"""Re-Pair against Navarro's `repair`, if that is on PATH; and how each compressor's time grows."""

import argparse
import shutil
import tempfile
from pathlib import Path

import slpviz
from benchmarks import common
from benchmarks.common import best_time, measure_process, print_table
from slpviz.compressors import COMPRESSORS


def against_navarro(name: str, text: bytes, folder: Path) -> list[object]:
    (file := folder / name).write_bytes(text)
    ours = measure_process([*common.SLPVIZ, "compress", file, "-o", folder / "ours.R"], 2)
    rules = slpviz.load(folder / "ours.R").rule_count
    if not shutil.which("repair"):
        return [name, *ours, rules]
    theirs, their_rules = measure_process(["repair", file], 2), slpviz.load(f"{file}.R").rule_count
    return [
        name,
        *ours,
        rules,
        *theirs,
        their_rules,
        ours.seconds / theirs.seconds,
        f"{rules / their_rules - 1:+.2%}",
    ]


def growth(algorithm: str) -> list[object]:
    fibonacci, prose = str(slpviz.sample("huge").expand(1, 10**6)).encode(), common.generated_texts()["words"]
    row: list[object] = [algorithm]
    for text in (b"a" * 10**6, fibonacci, prose[: 10**6]):
        small, large = (best_time(lambda: slpviz.compress(text[:n], algorithm), 2) for n in (10**5, 10**6))  # noqa: B023
        row += [large, large / small]
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", nargs="?", type=Path, help="grammars whose texts to compress; by default generated"
    )
    grammars = common.grammars_in(parser.parse_args().folder)
    print(common.machine())
    header = ["", "seconds", "MB", "rules"]
    header += (
        ["Navarro: seconds", "MB", "rules", "time ratio", "rules differ by"] if shutil.which("repair") else []
    )
    with tempfile.TemporaryDirectory() as folder:
        texts = ((name, slp.alphabet.to_bytes(slp.values(0, slp.length))) for name, slp in grammars.items())
        print_table(
            "Re-Pair, whole processes", header, (against_navarro(*text, Path(folder)) for text in texts)
        )
    columns = [
        f"{text}{suffix}" for text in ("run", "Fibonacci", "words") for suffix in (": seconds", ": × for 10×")
    ]
    print_table(
        "A million symbols, and the time against a tenth of them", ["", *columns], map(growth, COMPRESSORS)
    )


if __name__ == "__main__":
    main()
