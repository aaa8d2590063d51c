"""Whole processes on a DNA grammar at q = 20: `slpviz count` against Jellyfish and KMC on the text."""

import argparse
import shutil
import tempfile
from pathlib import Path

import slpviz
from benchmarks import common
from slpviz.support.parallel import core_count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grammar", type=Path)
    grammar = parser.parse_args().grammar
    slp, cores = slpviz.load(grammar), core_count()
    print(common.machine())
    with tempfile.TemporaryDirectory() as folder:
        fasta = Path(folder) / "text.fa"
        fasta.write_bytes(b">text\n" + slp.alphabet.to_bytes(slp.values(0, slp.length)) + b"\n")
        commands = {
            "slpviz": [*common.SLPVIZ, "count", grammar, "-q", 20, "--top", 10],
            "jellyfish": [
                "jellyfish",
                "count",
                "-m",
                20,
                "-s",
                2 * slp.length,
                "-t",
                cores,
                "-o",
                f"{folder}/j",
                fasta,
            ],
            "kmc": ["kmc", "-k20", "-b", "-ci1", "-fm", f"-t{cores}", fasta, f"{folder}/k", folder],
        }
        costs = {
            name: common.measure_process(words, 7)
            for name, words in commands.items()
            if shutil.which(str(words[0]))
        }
    rows = ([name, *cost, cost.seconds / costs["slpviz"].seconds] for name, cost in costs.items())
    common.print_table(f"{grammar.stem}, q = 20", ["", "seconds", "peak MB", "time / slpviz"], rows)


if __name__ == "__main__":
    main()
