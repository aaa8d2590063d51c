"""What detection costs: `count` on a plain file as it is, beside the same count with --symbols, as whole processes."""

import argparse
import json
import random
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import common

_DISTINCT_LINES = 50_000  # a file repeats these until it is large enough
# For each file, its --symbols and how to write line k. All but the FASTA begin like some format of grammars.
_KINDS: dict[str, tuple[str, Callable[[int], str]]] = {
    "server.log": ("characters", lambda k: f"INFO: request {k} took {random.randrange(900)} ms\n"),
    "events.jsonl": (
        "characters",
        lambda k: json.dumps({"id": k, "user": f"u{random.randrange(99)}"}) + "\n",
    ),
    "signal.csv": ("characters", lambda k: f"{k},{random.randrange(250)}\n"),
    "one-line.txt": ("characters", lambda k: f"{random.randrange(10**6):x} " if k else "Notes: "),
    "reads.fa": ("dna", lambda k: f">read{k}\n{''.join(random.choices('ACGT', k=100))}\n"),
}


def generated_files(folder: Path, size: int) -> Iterator[tuple[Path, str]]:
    """Yield each kind of file, of about `size` bytes, with its --symbols. Only one is on the disk at a time."""
    random.seed(1)
    for name, (symbols, write_line) in _KINDS.items():
        block = "".join(map(write_line, range(_DISTINCT_LINES)))
        file = folder / name
        file.write_text((block * (size // len(block) + 1))[:size])
        yield file, symbols
        file.unlink()


def row(file: Path, symbols: str) -> list[object]:
    count = [*common.SLPVIZ, "count", file, "-q", 5, "--top", 10]
    declared = common.measure_process([*count, "--symbols", symbols])
    detected = common.measure_process(count)
    ratios = [detected.seconds / declared.seconds, detected.megabytes / declared.megabytes]
    return [file.name, declared.seconds, detected.seconds, *ratios]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=int, default=100, help="the size of each file")
    megabytes = parser.parse_args().megabytes
    print(common.machine())
    header = ["", "declared: s", "detected: s", "ratio of time", "ratio of memory"]
    with tempfile.TemporaryDirectory() as folder:
        files = generated_files(Path(folder), megabytes * 10**6)
        common.print_table(f"Counting 5-grams in {megabytes} MB", header, (row(*file) for file in files))


if __name__ == "__main__":
    main()
