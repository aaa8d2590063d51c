"""The paper's experiment on one large text: Re-Pair, the two sizes, and its three methods against q."""

import argparse
import tempfile
from pathlib import Path

import slpviz
from benchmarks import common


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, help="the paper's are 200 MB")
    parser.add_argument("-q", type=int, nargs="+", default=[2, 3, 5, 10, 20, 50, 100])
    arguments = parser.parse_args()
    print(common.machine())
    with tempfile.TemporaryDirectory() as folder:
        grammar = Path(folder) / "text.R"
        compressing = common.measure_process([*common.SLPVIZ, "compress", arguments.text, "-o", grammar], 1)
        slp = slpviz.load(grammar)
        length, rules, sizes = slp.length, slp.rule_count, {q: slpviz.stats(slp, q) for q in arguments.q}
        del slp

        def cost(method: str, q: int) -> common.Cost:
            return common.measure_process(
                [*common.SLPVIZ, "count", grammar, "-q", q, "--top", 1, "--method", method], 1
            )

        once = [["compress", *compressing], ["nsa, at any q", *cost("nsa", arguments.q[-1])]]
        common.print_table(f"|T| = {length:,}, n = {rules:,}", ["", "seconds", "MB"], once)
        methods = ("ssa", "stsa", "auto")
        rows = (
            [q, each.sum_t, each.trie_size, *(part for method in methods for part in cost(method, q))]
            for q, each in sizes.items()
        )
        header = [
            "q",
            "Σ\\|tᵢ\\|",
            "trie",
            *(f"{method}, {unit}" for method in methods for unit in ("s", "MB")),
        ]
        common.print_table("Whole processes", header, rows)


if __name__ == "__main__":
    main()
