"""From a FASTA file to its k-mers: `slpviz count` beside Jellyfish and KMC, in answers and in time."""

import argparse
import hashlib
import shlex
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import slpviz
from benchmarks import common
from slpviz.counting.methods import count_plain
from slpviz.formats.texts import read_text
from slpviz.grammar import to_slp
from slpviz.support.parallel import core_count

Command = list[object]


def commands(file: Path, q: int, canonical: bool, folder: str) -> dict[str, Command]:
    size, cores = 2 * file.stat().st_size, core_count()
    kind = "-fq" if file.read_bytes()[:1] == b"@" else "-fm"
    return {
        "slpviz": [*common.SLPVIZ, "count", file, "--symbols", "dna", "-q", q, *["--canonical"] * canonical],
        "KMC": [
            "kmc",
            f"-k{q}",
            *["-b"] * (not canonical),
            "-ci1",
            "-cs1000000",
            "-m2",
            "-r",  # in memory, which was its quickest
            kind,
            f"-t{cores}",
            file,
            f"{folder}/k",
            folder,
        ],
        "Jellyfish": [
            "jellyfish",
            "count",
            "-m",
            q,
            *["-C"] * canonical,
            "-s",
            size,
            "-t",
            cores,
            "-o",
            f"{folder}/j",
            file,
        ],
    }


def answers(files: list[Path], qs: list[int], folder: str) -> None:
    rows = []
    for file, q, canonical in [
        (file, q, canonical) for file in files for q in qs for canonical in (False, True)
    ]:
        run = {
            name: shlex.join(map(str, words)) for name, words in commands(file, q, canonical, folder).items()
        }
        dumps = [
            f"{run['slpviz']} --csv | tail -n +2 | cut -d, -f1,2 | tr -d '\"' | tr , ' '",
            f"({run['KMC']} && kmc_tools transform {folder}/k dump {folder}/d) >&2 && tr '\t' ' ' <{folder}/d",
            f"{run['Jellyfish']} && jellyfish dump -c {folder}/j",
        ]
        lists = (
            subprocess.run(f"({dump}) | LC_ALL=C sort", shell=True, capture_output=True).stdout
            for dump in dumps
        )
        (distinct, ours), *others = [(data.count(b"\n"), hashlib.sha256(data).digest()) for data in lists]
        rows.append(
            [
                f"{file.name}, q = {q}{', canonical' * canonical}",
                distinct,
                *("same" if theirs == ours else "DIFFERENT" for _, theirs in others),
            ]
        )
    common.print_table("Every k-mer and its count", ["", "distinct", "KMC", "Jellyfish"], rows)


def processes(file: Path, folder: str) -> None:
    rows, bases = [], read_text(file.read_bytes(), file.name, "dna").length
    bare = common.interpreter_megabytes()
    for canonical in (False, True):
        run = commands(file, 21, canonical, folder)
        ours, kmc, jellyfish = (
            common.measure_process(words + ["--top", 10] * (name == "slpviz")) for name, words in run.items()
        )
        per_base = (ours.megabytes - bare) * 10**6 / bases
        rows.append(
            [
                f"top 10{', canonical' * canonical}",
                ours.seconds,
                kmc.seconds,
                jellyfish.seconds,
                ours.seconds / kmc.seconds,
                per_base,
            ]
        )
    common.print_table(
        f"{file.name}, q = 21, seconds",
        ["", "slpviz", "KMC", "Jellyfish", "slpviz / KMC", "bytes a base"],
        rows,
    )


def writing(file: Path, folder: str) -> None:
    """Our time to write is that of the whole command, less that of one that lists nothing."""
    run = commands(file, 21, False, folder)
    subprocess.run(list(map(str, run["Jellyfish"])), check=True)
    dump = common.measure_process(["jellyfish", "dump", "-c", f"{folder}/j"]).seconds
    counting, *whole = (
        common.measure_process([*run["slpviz"], option]).seconds for option in ("--top=0", "--csv", "--json")
    )
    rows = [
        [name, seconds, seconds - counting, dump, (seconds - counting) / dump]
        for name, seconds in zip(("CSV", "JSON"), whole, strict=True)
    ]
    common.print_table(
        f"{file.name}: writing all counts, seconds", ["", "whole", "writing", "jellyfish dump", "ratio"], rows
    )


def costs(file: Path) -> None:
    """In one process, beside the same symbols with no records."""
    text = read_text(file.read_bytes(), file.name, "dna")
    slp, bare = slpviz.compress(file.read_bytes(), symbols="dna"), replace(text, records=None)
    joined = to_slp(replace(slp.written, records=None))
    rows = []
    for q in (8, 21, 63):
        for name, ways in (
            (
                "text",
                [
                    lambda t=t, c=c, q=q: count_plain(t, q, c)
                    for t, c in ((bare, False), (text, False), (text, True))
                ],
            ),
            (
                "grammar",
                [
                    lambda g=g, c=c, q=q: slpviz.count(g, q, canonical=c)
                    for g, c in ((joined, False), (slp, False), (slp, True))
                ],
            ),
        ):
            # By turns, since the cost of fresh memory drifts by more than these differ.
            rounds = [[common.best_time(way, 1) for way in ways] for _ in range(15)]
            plain, *others = map(min, zip(*rounds, strict=True))
            rows.append([f"{name}, q = {q}", plain, *(seconds / plain for seconds in others)])
    common.print_table(
        f"{file.name}: what records cost", ["", "plain, s", "records ×", "canonical too ×"], rows
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", help="FASTA or FASTQ, not gzipped")
    parser.add_argument(
        "--same", type=int, nargs="+", metavar="Q", help="compare all counts at these q, and time nothing"
    )
    arguments = parser.parse_args()
    print(common.machine())
    with tempfile.TemporaryDirectory() as folder:
        if arguments.same:
            return answers(arguments.files, arguments.same, folder)
        for file in arguments.files:
            processes(file, folder)
            writing(file, folder)
        costs(arguments.files[0])
    return None


if __name__ == "__main__":
    main()
