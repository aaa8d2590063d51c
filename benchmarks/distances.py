"""All distances in a collection: `slpviz distances` beside Mash, and the kernel beside scikit-learn.

Give it FASTA files. The comparison with Mash needs the program `mash`, which Debian has.
"""

import argparse
import subprocess
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.feature_extraction.text import CountVectorizer

import slpviz
from benchmarks import common
from slpviz.grammar import SLP
from slpviz.support.parallel import core_count

Q = 21  # Mash's default


def beside_mash(file: Path, repeats: int) -> list[object]:
    """Time both programs from the file to a matrix in PHYLIP. They take turns, so that noise falls on both."""
    ours = [*common.SLPVIZ, "distances", file, "-q", Q, "--canonical", "--measure", "mash", "--phylip"]
    theirs = ["mash", "triangle", "-i", "-k", Q, "-p", core_count(), file]
    exact, estimated = (lower_triangle(command) for command in (ours, theirs))  # this also compiles our loops
    turns = [[common.measure_process(command, 1) for command in (ours, theirs)] for _ in range(repeats)]
    our_cost, their_cost = map(min, zip(*turns, strict=True))
    return [
        file.name,
        len(exact),
        *(our_cost.seconds, their_cost.seconds, our_cost.seconds / their_cost.seconds),
        *(our_cost.megabytes, their_cost.megabytes),
        float(np.median(np.abs(estimated - exact))),
    ]


def lower_triangle(command: list[object]) -> np.ndarray:
    """Run a program that writes a matrix in PHYLIP, and return the distances below its diagonal."""
    output = subprocess.run(list(map(str, command)), capture_output=True, check=True, text=True).stdout
    rows = [line.split()[1:] for line in output.splitlines()[1:]]
    return np.array([cell for number, row in enumerate(rows) for cell in row[:number]], float)


def beside_scikit_learn(file: Path, repeats: int) -> list[object]:
    """Time the spectrum kernel from the grammar, and from the records as strings. The results must be equal."""
    # As "sequence", an N is a letter like any other, which it is to CountVectorizer too.
    slp = slpviz.compress(file.read_bytes(), "quick", symbols="sequence")
    records = bytes(slp.values(0, slp.length)).decode().splitlines()
    kernel = kernel_from_grammar(slp)
    ours = common.best_time(partial(kernel_from_grammar, slp), repeats)

    def check_against_plain_kernel() -> None:
        counts = CountVectorizer(analyzer="char", ngram_range=(Q, Q), lowercase=False).fit_transform(records)
        assert np.array_equal((counts @ counts.T).toarray(), kernel)

    theirs = common.best_time(check_against_plain_kernel, 1)  # it can take minutes
    return [file.name, len(records), slp.length, slp.rule_count, ours, theirs, theirs / ours]


def kernel_from_grammar(slp: SLP) -> np.ndarray:
    return slpviz.profiles(common.as_just_loaded(slp), Q).kernel()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="FASTA")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--no-kernel", action="store_true", help="skip CountVectorizer, which takes minutes")
    arguments = parser.parse_args()
    print(common.machine())
    common.print_table(
        "From FASTA to all distances",
        [
            "file",
            "pairs",
            "slpviz, s",
            "Mash, s",
            "ratio",
            "slpviz, MB",
            "Mash, MB",
            "median error of Mash",
        ],
        (beside_mash(file, arguments.repeats) for file in arguments.files),
    )
    if arguments.no_kernel:
        return
    common.print_table(
        "The spectrum kernel",
        [
            "file",
            "records",
            "bases",
            "binary rules",
            "slpviz, s",
            "CountVectorizer and product, s",
            "speed-up",
        ],
        (beside_scikit_learn(file, arguments.repeats) for file in arguments.files),
    )


if __name__ == "__main__":
    main()
