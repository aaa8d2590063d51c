"""Our compressors beside Navarro's `repair` and the C++ `sequitur`, if those are on PATH, and how their times grow."""

import argparse
import shlex
import shutil
import tempfile
from functools import partial
from pathlib import Path

import slpviz
from benchmarks import common
from benchmarks.common import best_time, measure_process, print_table
from slpviz.compressors import COMPRESSORS

_COMPILED = ("repair", "sequitur", "lz77")


def against_navarro(name: str, text: bytes, folder: Path, interpreter: float) -> list[object]:
    (file := folder / name).write_bytes(text)
    ours = measure_process([*common.SLPVIZ, "compress", file, "-o", folder / "ours.R"], 2)
    row: list[object] = [name, ours.seconds, net := ours.megabytes - interpreter]
    if shutil.which("repair"):
        theirs = measure_process(["repair", file], 1)
        rules = slpviz.load(folder / "ours.R").rule_count / slpviz.load(f"{file}.R").rule_count
        row += [ours.seconds / theirs.seconds, net / theirs.megabytes, f"{rules - 1:+.2%}"]
    return row


def against_repair(name: str, text: bytes, folder: Path) -> list[object]:
    (file := folder / name).write_bytes(text := text[: 2 * 10**6])
    command = [*common.SLPVIZ, "compress", file, "-o", folder / "ours.slp", "--algorithm"]
    whole = [measure_process([*command, algorithm]).seconds for algorithm in _COMPILED]
    inside = [best_time(partial(slpviz.compress, text, algorithm)) for algorithm in _COMPILED]
    theirs = measure_process(["sh", "-c", f"sequitur -p -q < {shlex.quote(str(file))}"], 1).seconds
    return [
        name,
        whole[0],
        *(time / times[0] for times in (whole, inside) for time in times[1:]),
        whole[1] / theirs,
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
    header = [
        "",
        "seconds",
        "MB, net",
        *["time / Navarro's", "memory / Navarro's", "rules differ by"] * bool(shutil.which("repair")),
    ]
    texts = {name: slp.alphabet.to_bytes(slp.values(0, slp.length)) for name, slp in grammars.items()}
    with tempfile.TemporaryDirectory() as folder:
        interpreter = common.interpreter_megabytes()
        print_table(
            "Re-Pair, whole processes",
            header,
            (against_navarro(*text, Path(folder), interpreter) for text in texts.items()),
        )
        ratios = (
            f"{algorithm} × {where}"
            for where in ("as a process", "within one")
            for algorithm in _COMPILED[1:]
        )
        header = ["", "repair, s", *ratios, "sequitur / C++"]
        print_table(
            "The first 2 MB, against our Re-Pair",
            header,
            (against_repair(*text, Path(folder)) for text in texts.items()),
        )
    columns = [
        f"{text}{suffix}" for text in ("run", "Fibonacci", "words") for suffix in (": seconds", ": × for 10×")
    ]
    print_table(
        "A million symbols, and the time against a tenth of them", ["", *columns], map(growth, COMPRESSORS)
    )


if __name__ == "__main__":
    main()
