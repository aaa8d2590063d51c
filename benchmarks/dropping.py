"""From dropping a plain file on the app to its painted map, beside the same app when it is told to use Re-Pair."""

import argparse
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks import common
from tests.app import driver

_RUNS = 3
_TIMEOUT_MILLISECONDS = 600_000
_AFTER_NEXT_PAINT = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
# The app, with no length at which it leaves Re-Pair.
_WITH_REPAIR = """
import sys, slpviz.cli, slpviz.compressors
slpviz.compressors._MAX_SYMBOLS_FOR_REPAIR = float("inf")
sys.argv[1:] = ["app", "--no-browser", "--port", "{port}"]
slpviz.cli.main()
"""


def timed_drop(browser: Browser, url: str, file: Path) -> tuple[float, float]:
    """The seconds until the map is painted, and until the summary above it names what repeats."""
    page = driver.open_page(browser, url)
    page.set_default_timeout(_TIMEOUT_MILLISECONDS)
    began = time.perf_counter()
    page.locator(".st-key-drop-zone input").set_input_files(file)
    page.wait_for_selector("g.new-text", state="attached")
    page.evaluate(_AFTER_NEXT_PAINT)
    painted = time.perf_counter() - began
    page.get_by_text("Looking for what repeats").first.wait_for(state="detached")
    summarized = time.perf_counter() - began
    driver.settle(page)
    page.context.close()
    return painted, summarized


def best_drops(browser: Browser, files: list[Path], command: list[str] | None) -> list[tuple[float, float]]:
    """The best of several drops, since the first may have to compile."""
    with driver.serving(command=command) as server:
        return [min(timed_drop(browser, server.url, file) for _ in range(_RUNS)) for file in files]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="texts, or grammars ending in .R")
    paths = parser.parse_args().files
    print(common.machine())
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        files = [Path(folder, path.stem) for path in paths]
        for path, file in zip(paths, files, strict=True):
            file.write_bytes(common.text_in(path))
        browser = driver.launch_chromium(playwright)
        ours = best_drops(browser, files, None)
        with_repair = best_drops(browser, files, [common.SLPVIZ[0], "-c", _WITH_REPAIR])
    rows = (
        [file.name, painted, summarized, repair_painted, painted / repair_painted]
        for file, (painted, summarized), (repair_painted, _) in zip(files, ours, with_repair, strict=True)
    )
    header = ["", "map (s)", "summary (s)", "map with Re-Pair (s)", "ratio"]
    common.print_table("From the drop to the painted page", header, rows)


if __name__ == "__main__":
    main()
