"""How long each command and each view goes without naming its work, without a checkpoint, and without the GIL.

    python -m benchmarks.silences FILE [PATTERN]

FILE is a text or a grammar that is large enough to take some seconds. PATTERN chooses among the commands and views.

The time without a name is shown only as "working". Work can be abandoned only at a checkpoint. And while one call
holds the GIL, no other thread can draw a bar or answer a click.
"""

import contextlib
import os
import re
import sys
import tempfile
import threading
import time
import traceback
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from urllib.parse import parse_qsl

from benchmarks.common import print_table
from slpviz import report
from slpviz.cli import commands
from slpviz.compressors import COMPRESSORS
from slpviz.formats.opening import ReadOptions, open_input
from slpviz.formats.source import from_path
from slpviz.support import progress
from slpviz.support.errors import SlpError
from slpviz.views import content, explore
from slpviz.views.uploads import InputFile
from slpviz.views.view import View
from slpviz.views.workspace import Workspace

_UNNAMED = "working"
_SAMPLE_SECONDS = 0.02
_NOTICEABLE_SECONDS = 0.4  # the place of a shorter stretch is not worth printing
_FRAMES_IN_PLACE = 4

_TEXT_COMMANDS = [f"compress FILE --algorithm {name} -o OUT.slp" for name in COMPRESSORS]
_GRAMMAR_COMMANDS = [
    "expand FILE",
    "check FILE --bounds",
    "compare FILE FILE -q 3,8",
    *(f"convert FILE -o OUT.{suffix}" for suffix in ("slp", "json", "R")),
]
_COMMANDS = [
    *("stats FILE -q 2-9", "count FILE -q 12", "count FILE -q 12 --json", "count FILE -q 40 --top 5"),
    *(
        "find FILE A --context",
        "find FILE e --json",
        "repeats FILE",
        "repeats FILE --whole-lines",
        "unusual FILE",
    ),
    *(
        f"draw FILE --stage {stage} -o OUT.png"
        for stage in ("map", "tree", "dag", "neighbors", "trie", "dup")
    ),
    *("draw FILE --stage dag --max-nodes 500 -o OUT.svg", "report FILE -o OUT.html"),
    *("report FILE --worksheet -o OUT.html", "report FILE --interactive -o OUT.html"),
]
_VIEWS = [
    *(f"stage={stage}" for stage in explore.STAGES),
    *(
        "stage=map&list=unusual",
        "stage=map&paint=dup&q=8",
        "stage=map&select=anycase:a",
        "stage=repeats&whole=1",
    ),
    *("stage=counts&q=30", "stage=counts&words=1", "stage=counts&q=9&search=a", "stage=rules&search=a"),
    *("page=learn", "page=debug", "page=debug&bounds=1&expect=repair", "page=compare&with=lz78&list=grams"),
]


class _Watch(progress.Tracker):
    """Samples the thread that made it, and keeps the longest stretch of each kind, with the place where it was."""

    def __init__(self) -> None:
        super().__init__(_UNNAMED)
        self.longest = dict.fromkeys(("name", "checkpoint", "GIL"), (0.0, ""))
        self.has_ended = False
        self._thread = threading.get_ident()
        self._last_checkpoint = time.monotonic()

    def checkpoint(self) -> None:
        self._last_checkpoint = time.monotonic()

    def sample(self) -> None:
        last_sample = last_named = time.monotonic()
        last_place = ""
        places: dict[str, Counter[str]] = {kind: Counter() for kind in self.longest}
        beginnings = dict.fromkeys(self.longest, 0.0)
        while not self.has_ended:
            time.sleep(_SAMPLE_SECONDS)
            now = time.monotonic()
            if self.status().activity != _UNNAMED:
                last_named = now
            place = self._place()
            for kind, began in (
                ("name", last_named),
                ("checkpoint", self._last_checkpoint),
                ("GIL", last_sample),
            ):
                if began != beginnings[kind]:
                    beginnings[kind] = began
                    places[kind].clear()
                places[kind][last_place if kind == "GIL" and not place else place] += 1
                self.longest[kind] = max(self.longest[kind], (now - began, places[kind].most_common(1)[0][0]))
            last_sample, last_place = now, place

    def _place(self) -> str:
        frames = traceback.walk_stack(sys._current_frames()[self._thread])
        codes = [frame.f_code for frame, _ in frames if "/slpviz/" in frame.f_code.co_filename]
        own = [code for code in codes if "/support/" not in code.co_filename and "<" not in code.co_name]
        return " < ".join(f"{Path(code.co_filename).stem}.{code.co_name}" for code in own[:_FRAMES_IN_PLACE])


def _measure(name: str, work: Callable[[], object]) -> list[object]:
    watch = _Watch()
    sampler = threading.Thread(target=watch.sample)
    began = time.monotonic()
    sampler.start()
    try:
        with progress.tracking(watch), contextlib.suppress(SlpError, SystemExit):
            work()
    finally:
        watch.has_ended = True
        sampler.join()
    cells = [
        f"{seconds:.1f} {place}" if seconds >= _NOTICEABLE_SECONDS else f"{seconds:.1f}"
        for seconds, place in watch.longest.values()
    ]
    return [name, time.monotonic() - began, *cells]


def _run_command(line: str, file: Path) -> None:
    with tempfile.TemporaryDirectory() as folder, open(os.devnull, "w") as nowhere:
        words = [
            str(file) if word == "FILE" else word.replace("OUT", f"{folder}/out") for word in line.split()
        ]
        with contextlib.redirect_stdout(nowhere), contextlib.redirect_stderr(nowhere):
            commands.commands(words)


def _works(file: Path) -> Iterator[tuple[str, Callable[[], object]]]:
    """Yield each command, each view and each of its downloads, by name."""
    is_text = open_input(from_path(file), ReadOptions()).symbols is not None
    for line in (_TEXT_COMMANDS if is_text else _GRAMMAR_COMMANDS) + _COMMANDS:
        yield line, partial(_run_command, line, file)

    Workspace.opened = InputFile(file.name, lambda: from_path(file))
    workspace = Workspace(actions={"more": "1", "race": "1"})
    yield "app: open", lambda: workspace.loaded(View({})).is_sound()
    downloads = {}

    def show(view: View) -> None:
        content.header(view, workspace)
        panel = content.body(view, workspace)
        for make_chart in panel.charts:
            make_chart()
        for group in report.downloads(workspace.loaded(view), content.q_of(view)[0], panel).values():
            downloads.update({download.file_name: download.make for download in group})

    for query in _VIEWS:
        yield f"app: {query}", partial(show, View(dict(parse_qsl(query))))
    for file_name, make in downloads.items():
        yield f"download: {file_name}", make


def main(file: str, pattern: str = "") -> None:
    rows = (_measure(name, work) for name, work in _works(Path(file)) if re.search(pattern, name))
    header = ["work", "in all", "without a name", "without a checkpoint", "without the GIL"]
    print_table(f"The longest stretches on {Path(file).name}, in seconds", header, rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
