"""`check --against` beside `expand | cmp`, and how often it names the rule that was changed."""

import argparse
import shlex
import tempfile
from pathlib import Path

import slpviz
from benchmarks import common
from slpviz.support import jit
from tests import real_files
from tests.diagnostics import planting


def speed(grammar: Path) -> None:
    slp = slpviz.load(grammar)
    with tempfile.TemporaryDirectory() as folder:
        (text := Path(folder) / "text").write_bytes(slp.alphabet.to_bytes(slp.values(0, slp.length)))
        expand = f"{shlex.join([*common.SLPVIZ, 'expand', str(grammar)])} | cmp - {shlex.quote(str(text))}"
        piped = common.measure_process(["sh", "-c", expand], 5).seconds
        checked = common.measure_process([*common.SLPVIZ, "check", grammar, "--against", text], 5).seconds
    common.print_table(
        "Seconds",
        ["", "check --against", "expand \\| cmp", "ratio"],
        [[grammar.stem, checked, piped, checked / piped]],
    )


def suspects(seeds: int) -> None:
    jit.COMPILE_FROM = 0  # thousands of small checks repay compiling
    files = [
        file
        for file in real_files.SOUND
        if file.parent.name in ("navarro-char", "bigrepair") and not file.name.startswith(("one", "deep"))
    ]
    rows = []
    for kind in planting.KINDS:
        changed = caught = named = 0
        for file, seed in [(file, seed) for file in files for seed in range(seeds)]:
            planted, original = planting.plant(file, kind, seed), real_files.SOUND[file].read_bytes()
            if planted.text != original:
                result = planting.check(planted, original)
                blamed = [found.rule for found in result.findings if found.code in ("suspect", "cycle")]
                changed, caught, named = (
                    changed + 1,
                    caught + (not result.ok),
                    named + (blamed[:1] == [planted.rule]),
                )
        rows.append([kind, changed, caught, "no rule changed" if kind == "cut" else f"{named / changed:.1%}"])
    common.print_table(
        f"Faults planted in {len(files)} real pairs", ["", "planted", "caught", "right rule named"], rows
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grammar", nargs="?", type=Path, help="to time")
    parser.add_argument("--seeds", type=int, default=50, help="faults of each kind in each file")
    arguments = parser.parse_args()
    print(common.machine())
    if arguments.grammar:
        speed(arguments.grammar)
    suspects(arguments.seeds)


if __name__ == "__main__":
    main()
