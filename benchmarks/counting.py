"""`auto` beside suffix sorting and beside its floor, for a folder of grammars; with --chart, every method."""

import argparse
import hashlib
import itertools
import json
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydivsufsort import divsufsort, kasai

import slpviz
from benchmarks import common
from benchmarks.common import best_time, print_table
from slpviz.counting import by_hashes, reductions
from slpviz.grammar import SLP
from slpviz.support.jit import kernel

QS = (2, 3, 5, 10, 20, 50, 100)
SLOW_METHODS = ("ssa", "stsa", "trie")
_ROUNDS = 5  # each times `auto` once at every q, so that one busy moment cannot spoil all runs at one q
_LONGEST_TEXT = 10**9
_NOT_RUN = float("nan")

Times = dict[tuple[str, int], dict[str, float]]  # by grammar and q, and then by method


class Race(NamedTuple):
    """The seconds that one grammar takes."""

    baseline: float  # it hardly depends on q, so it is taken at one
    auto_runs: dict[int, list[float]]  # by q

    def auto(self, q: int) -> float:
        return min(self.auto_runs[q])

    @property
    def slowest_q(self) -> int:
        return max(self.auto_runs, key=self.auto)


def baseline(text: np.ndarray, q: int) -> np.ndarray:
    """divsufsort, LCP, and the cheapest scan that gives the counts: no positions are found."""
    return np.diff(np.flatnonzero(kasai(text, divsufsort(text)) < q))


def hash_on_text(text: np.ndarray, q: int) -> np.ndarray:
    windows = reductions.text_windows(text, q)
    return windows.totals(by_hashes.link_equal_windows(windows), len(text))


@kernel(allocates=False)
def hash_every_window(symbols: np.ndarray, q: int, base: np.uint64, base_to_q: np.uint64) -> np.uint64:
    """Roll a hash along the symbols. The XOR of all its values is returned, so that none can be skipped."""
    window_hash = checksum = np.uint64(0)
    for symbol in symbols[:q]:
        window_hash = window_hash * base + np.uint64(symbol)
    entering = symbols[q:]
    for k in range(len(entering)):
        window_hash = window_hash * base + (np.uint64(entering[k]) - np.uint64(symbols[k]) * base_to_q)
        checksum ^= window_hash
    return checksum


def floor_seconds(slp: SLP, q: int) -> float:
    """Time one core's pass over the trie's symbols, which are built beforehand. It hashes, and stores nothing."""
    symbols = reductions.unflattened_trie(slp, q).build().symbols
    base = by_hashes.random_base()
    powers = np.uint64(base), np.uint64(pow(base, q, 2**64))
    return best_time(partial(hash_every_window.compiled, symbols, q, *powers), _ROUNDS)


def expanded(slp: SLP) -> np.ndarray | None:
    return slp.values(0, slp.length) if max(QS) <= slp.length <= _LONGEST_TEXT else None


def count_seconds(slp: SLP, q: int, method: str) -> float:
    try:
        return best_time(lambda: len(slpviz.count(common.as_just_loaded(slp), q, method)), 1)
    except slpviz.SlpError:
        return _NOT_RUN


def race(slp: SLP) -> Race:
    text = expanded(slp)
    sorting = _NOT_RUN if text is None else best_time(lambda: baseline(text, 20))
    rounds = [{q: count_seconds(slp, q, "auto") for q in QS} for _ in range(_ROUNDS)]
    return Race(sorting, {q: [seconds[q] for seconds in rounds] for q in QS})


def print_speed_ups(races: dict[str, Race]) -> None:
    rows = []
    for name, result in races.items():
        speed_ups = [result.baseline / result.auto(q) for q in QS]
        in_slowest_run = result.baseline / max(map(max, result.auto_runs.values()))
        rows.append([name, result.baseline, min(speed_ups), result.slowest_q, in_slowest_run, max(speed_ups)])
    header = [
        "",
        "baseline (s)",
        "lowest speed-up (×)",
        "at q",
        "in the slowest run (×)",
        "highest speed-up (×)",
    ]
    print_table("auto against the baseline", header, rows)


def print_floors(grammars: dict[str, SLP], races: dict[str, Race]) -> None:
    rows = []
    for name, slp in grammars.items():
        q = races[name].slowest_q
        if q <= slp.length:
            floor, auto = floor_seconds(slp, q), races[name].auto(q)
            rows.append([name, q, slpviz.stats(slp, q).trie_size, 1000 * floor, 1000 * auto, auto / floor])
    header = ["", "q", "trie (symbols)", "floor (ms)", "`auto` (ms)", "`auto` / floor"]
    print_table("auto against the floor, at its slowest q", header, rows)


def times_of_all_methods(grammars: dict[str, SLP], races: dict[str, Race]) -> Times:
    times: Times = {}
    for name, slp in grammars.items():
        text = expanded(slp)
        for q in QS:
            times[name, q] = {method: count_seconds(slp, q, method) for method in SLOW_METHODS} | {
                "auto": races[name].auto(q),
                "baseline": races[name].baseline,
                "hash on text": _NOT_RUN if text is None else best_time(partial(hash_on_text, text, q)),
            }
    return times


def print_papers_tables(grammars: dict[str, SLP], times: Times) -> None:
    sizes = {f"{name}, q = {q}": slpviz.stats(grammars[name], q) for name, q in times}
    rows = ([case, s.rules, s.text_length, s.sum_t or "-", s.trie_size or "-"] for case, s in sizes.items())
    print_table("Sizes", ["", "n", "\\|T\\|", "Σ\\|tᵢ\\|", "trie"], rows)
    rows = ([case, *row.values()] for case, row in zip(sizes, times.values(), strict=True))
    print_table("Seconds, warm", ["", *next(iter(times.values()))], rows)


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


def print_whole_commands(grammars: dict[str, SLP]) -> None:
    """Memory is measured here, since within one process the allocator hides part of it."""
    rows: list[list[object]] = []
    with tempfile.TemporaryDirectory() as folder:
        for name, slp in grammars.items():
            file = slpviz.save(slp, Path(folder) / f"{name}.{'slp' if slp.alphabet.words else 'R'}")[0]
            command = [*common.SLPVIZ, "count", file, "-q", 20, "--top", 10]
            auto, stsa, trie = (
                common.measure_process([*command, "--method", method], 2)
                for method in ("auto", "stsa", "trie")
            )
            rows.append([name, *auto, trie.seconds / stsa.seconds])
        header = ["", "process (s)", "memory (MB)", "time of `trie` / `stsa`"]
        print_table("The whole command, `count -q 20 --top 10`", header, rows)
        cache = {"NUMBA_CACHE_DIR": f"{folder}/cache"}
        first, later = (common.measure_process(command, repeats, cache).seconds for repeats in (1, 3))
        print_table("The first run after installing", ["", "first, s", "later, s"], [[name, first, later]])


def save_chart(times: Times, path: Path) -> None:
    import altair as alt

    from slpviz.drawing import palette

    charted = ["auto", "hash on text", "stsa", "ssa", "trie"]
    rows = [
        {
            "grammar": name,
            "q": q,
            "method": method,
            "times as fast": row["baseline"] / row[method],
        }
        for (name, q), row in times.items()
        for method in charted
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
            color=alt.Color(
                "method:N", scale=alt.Scale(domain=charted, range=palette.SERIES[2:]), legend=legend
            ),
            shape=alt.Shape("method:N", scale=alt.Scale(domain=charted), legend=legend),
        )
    )
    level = alt.Chart().mark_rule(strokeDash=[4, 3]).encode(y=alt.datum(1))
    layers = alt.layer(lines, level, data=alt.Data(values=rows)).properties(width=170, height=190)
    layers.facet(
        alt.Facet("grammar:N", title="Speed against divsufsort + LCP + scan (dashed)"), columns=4
    ).save(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="grammar files; by default some are generated")
    parser.add_argument("--quick", action="store_true", help="leave out the whole commands")
    parser.add_argument("--chart", type=Path, help="time every method, and write their chart here, as .svg")
    arguments = parser.parse_args()
    grammars = common.grammars_in(arguments.folder)
    print(common.machine())
    warm_up = slpviz.compress(common.generated_texts()["words"][:200_000])
    for method, q in itertools.product(["auto", *SLOW_METHODS] if arguments.chart else ["auto"], QS):
        count_seconds(warm_up, q, method)

    races = {name: race(slp) for name, slp in grammars.items()}
    print_speed_ups(races)
    print_floors(grammars, races)
    if not arguments.quick:
        print_whole_commands(grammars)
    if arguments.folder and (expected := arguments.folder / "expected.json").exists():
        check_against(
            json.loads(expected.read_text()), grammars, ["auto"] if arguments.quick else ["trie", "auto"]
        )
    if arguments.chart:
        times = times_of_all_methods(grammars, races)
        print_papers_tables(grammars, times)
        save_chart(times, arguments.chart)


if __name__ == "__main__":
    main()
