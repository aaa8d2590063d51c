"""The paper's two tables, sizes and times, for a folder of grammars; `auto` against its peers."""

import argparse
import hashlib
import json
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from pydivsufsort import divsufsort, kasai

import slpviz
from benchmarks import common
from benchmarks.common import Cost, measure, print_table
from slpviz.counting import by_hashes, reductions
from slpviz.grammar import SLP

QS = (2, 3, 5, 10, 20, 50, 100)
METHODS = ("nsa", "ssa", "stsa", "trie", "hash", "auto")
PEERS = ("baseline", "hash on text", "Counter")
_LONGEST_TEXT, _LONGEST_FOR_COUNTER = 10**9, 5 * 10**7
_NOT_RUN = Cost(float("nan"), float("nan"))

Costs = dict[tuple[str, int], dict[str, Cost]]


def baseline(text: np.ndarray, q: int) -> np.ndarray:
    """divsufsort, LCP, and the cheapest scan that gives the counts: no positions are found."""
    return np.diff(np.flatnonzero(kasai(text, divsufsort(text)) < q))


def hash_on_text(text: np.ndarray, q: int) -> np.ndarray:
    windows = reductions.text_windows(text, q)
    return windows.totals(by_hashes.tally(windows), len(text))


def costs_of(slp: SLP, q: int, methods: list[str]) -> dict[str, Cost]:
    def method(name: str) -> Cost:
        try:
            repeats = 5 if name in ("hash", "auto") else 1
            return measure(lambda: len(slpviz.count(common.as_just_loaded(slp), q, name)), repeats)
        except slpviz.SlpError:
            return _NOT_RUN

    costs = dict.fromkeys((*METHODS, *PEERS), _NOT_RUN) | {name: method(name) for name in methods}
    if q <= slp.length <= _LONGEST_TEXT:
        text = slp.values(0, slp.length)
        costs["baseline"] = measure(lambda: baseline(text, q), 2)
        costs["hash on text"] = measure(lambda: hash_on_text(text, q), 5)
    if slp.length <= _LONGEST_FOR_COUNTER and len(methods) == len(METHODS):
        spelled = slp.expand()
        costs["Counter"] = measure(
            lambda: Counter(spelled[i : i + q] for i in range(len(spelled) - q + 1)), 1
        )
    return costs


def check_against(expected: dict, grammars: dict[str, SLP], methods: list[str]) -> None:
    for name, known in expected.items():
        slp = grammars[name]
        digest = hashlib.sha256(slp.alphabet.to_bytes(slp.values(0, slp.length))).hexdigest()
        found = {"text_length": slp.length, "sha256": digest, "rules": slp.rule_count, "q": {}}
        for q in known["q"]:
            figures, results = (
                slpviz.stats(slp, int(q)),
                [slpviz.count(slp, int(q), method) for method in methods],
            )
            ((distinct, highest),) = {(len(counts), counts.most_common(1)[0][1]) for counts in results}
            found["q"][q] = {
                "trie_size": figures.trie_size,
                "dup": figures.dup,
                "distinct": distinct,
                "highest_count": highest,
            }
        if found != known:
            raise SystemExit(f"{name} disagrees with expected.json: {found}")
    print(f"\nEvery figure of expected.json matches, by {', '.join(methods)}.")


def first_runs(grammars: dict[str, SLP], folder: Path) -> list[list[object]]:
    rows: list[list[object]] = []
    for name, slp in grammars.items():
        file = slpviz.save(slp, folder / f"{name}.R")[0]
        command = [*common.SLPVIZ, "count", file, "-q", 20, "--top", 10]
        cache = {"NUMBA_CACHE_DIR": str(folder / f"cache-{name}")}
        rows.append(
            [
                name,
                common.measure_process(command, 1, cache).seconds,
                common.measure_process(command, 3, cache).seconds,
            ]
        )
    return rows


def save_chart(costs: Costs, path: Path) -> None:
    import altair as alt

    from slpviz.drawing import palette

    rows = [
        {
            "grammar": name,
            "q": q,
            "method": method,
            "times as fast": row["baseline"].seconds / row[method].seconds,
        }
        for (name, q), row in costs.items()
        for method in ("auto", "hash on text", "stsa", "ssa", "trie")
        if row[method] is not _NOT_RUN
    ]
    legend = alt.Legend(title=None, orient="top", symbolOpacity=1)
    lines = (
        alt.Chart()
        .mark_line(point={"size": 45, "filled": True})
        .encode(
            x=alt.X("q:Q", scale=alt.Scale(type="log", domain=[2, 100]), axis=alt.Axis(values=list(QS))),
            y=alt.Y(
                "times as fast:Q",
                scale=alt.Scale(type="log"),
                axis=alt.Axis(values=[0.1, 1, 10, 100, 1000], format="g"),
            ),
            color=alt.Color("method:N", scale=alt.Scale(range=palette.SERIES[2:]), legend=legend),
            shape=alt.Shape("method:N", legend=legend),
        )
    )
    level = alt.Chart().mark_rule(strokeDash=[4, 3]).encode(y=alt.datum(1))
    layers = alt.layer(lines, level, data=alt.Data(values=rows)).properties(width=170, height=240)
    layers.facet(column=alt.Column("grammar:N", title="Speed against divsufsort + LCP + scan (dashed)")).save(
        path
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="grammar files; by default some are generated")
    parser.add_argument("--quick", action="store_true", help="only auto and the compiled peers")
    parser.add_argument("--chart", type=Path, help="write the chart here, as .svg")
    arguments = parser.parse_args()
    grammars, methods = common.grammars_in(arguments.folder), ["auto"] if arguments.quick else list(METHODS)
    print(common.machine())
    warm_up = slpviz.compress(common.generated_texts()["words"][:200_000])
    for q in (2, 100):
        costs_of(warm_up, q, methods)

    cases = [(name, q) for name in grammars for q in QS]
    sizes = {(name, q): slpviz.stats(grammars[name], q) for name, q in cases}
    rows = (
        [f"{name}, q = {q}", s.rules, s.text_length, s.sum_t or "-", s.trie_size or "-"]
        for (name, q), s in sizes.items()
    )
    print_table("Sizes", ["", "n", "\\|T\\|", "Σ\\|tᵢ\\|", "trie"], rows)
    costs: Costs = {}

    def timed(name: str, q: int) -> list[object]:
        row = costs[name, q] = costs_of(grammars[name], q, methods)
        speedup = row["baseline"].seconds / row["auto"].seconds
        return [f"{name}, q = {q}", *(row[column].seconds for column in (*METHODS, *PEERS)), speedup]

    print_table("Seconds, warm", ["", *METHODS, *PEERS, "baseline / auto"], (timed(*case) for case in cases))
    peaks = (
        [name, *(max(costs[name, q][column].megabytes for q in QS) for column in (*METHODS, *PEERS))]
        for name in grammars
    )
    print_table("Peak MB beyond the input, at the worst q", ["", *METHODS, *PEERS], peaks)
    if not arguments.quick:
        with tempfile.TemporaryDirectory() as folder:
            header = ["", "first run, compiling", "later runs"]
            print_table(
                "Seconds for the whole command, `count -q 20 --top 10`",
                header,
                first_runs(grammars, Path(folder)),
            )
    if arguments.folder and (expected := arguments.folder / "expected.json").exists():
        check_against(json.loads(expected.read_text()), grammars, [m for m in methods if m != "nsa"])
    if arguments.chart:
        save_chart(costs, arguments.chart)


if __name__ == "__main__":
    main()
