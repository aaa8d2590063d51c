"""Thirty visitors at once on one hosted server on 127.0.0.1, each with a grammar of their own.

Visitors speak Streamlit's websocket protocol, since thirty browsers would measure this machine's cores. Each
"click" asks for the whole page anew, which is more work than a real click. One real Chromium uploads.
"""

import argparse
import random
import re
import statistics
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlencode

import psutil
from playwright.sync_api import Page, sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect

import slpviz
from benchmarks import common, scaling
from slpviz.formats.typed import writer
from slpviz.views.view import pack_text
from tests.app import driver

_STAGES = ("tree", "dag", "boundaries", "window", "neighbors", "steps", "trie", "dup", "counts", "rules")
_UPLOAD_Q = 12


def tour(socket: ClientConnection, visitor: int, round: int, pause: float) -> list[float]:
    """Every stage of a new grammar. Stops the benchmark at an error, or at another visitor's data."""
    rng, times = random.Random(f"{visitor} {round}"), []
    text = "".join(rng.choices(["ab", "ba", "abc", "c"], k=14))
    rules = writer.write(slpviz.compress(text))[".slp"].decode().replace("S", f"Visitor{visitor}x")
    for stage in _STAGES:
        time.sleep(rng.uniform(0, 2 * pause))
        request = BackMsg()
        request.rerun_script.query_string = urlencode(
            {"grammar": pack_text(rules), "stage": stage, "select": f"rule:Visitor{visitor}x"}
        )
        began, received = time.perf_counter(), b""
        socket.send(request.SerializeToString())
        while True:
            received += (data := socket.recv(timeout=120, decode=False))
            if (message := ForwardMsg.FromString(data)).delta.new_element.HasField("exception"):
                raise SystemExit(f"visitor {visitor} got an exception: {message}")
            if message.HasField("script_finished"):
                break
        times.append(1000 * (time.perf_counter() - began))
        seen = set(re.findall(rb"Visitor(\d+)x", received))
        if seen != {b"%d" % visitor} or b"finding error" in received:
            raise SystemExit(f"visitor {visitor} saw an error, or the grammars of visitors {seen}")
    return times


def wait_for_counts(page: Page, text_length: int) -> None:
    """Count the q-grams of the upload that is open."""
    page.get_by_role("button", name="Counts", exact=True).click()
    page.get_by_role("textbox", name="q =").fill(str(_UPLOAD_Q))
    page.keyboard.press("Enter")
    page.get_by_text(f"{text_length - _UPLOAD_Q + 1:,} in all").wait_for()


def upload_heavily(url: str, ready: threading.Event, done: threading.Event) -> float:
    """Count a grammar of 1.5 million rules, then compress a megabyte with Sequitur. Return the seconds."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        try:
            pair = scaling.write_generated(1_500_000, Path(folder) / "large")
            text = common.generated_texts()["words"][: 10**6]
            page = driver.open_page(driver.launch_chromium(playwright), url)
            page.set_default_timeout(300_000)
            ready.set()
            began = time.perf_counter()
            driver.open_files(page, {file.name: file.read_bytes() for file in (pair, pair.with_suffix(".C"))})
            wait_for_counts(page, slpviz.load(pair).length)
            driver.open_files(page, {"text": text})
            page.get_by_role("button", name="Read it differently").click()
            page.locator(".options").get_by_label("Compressor").select_option(label="Sequitur")
            driver.settle(page)
            wait_for_counts(page, 10**6)
            return time.perf_counter() - began
        finally:
            ready.set()
            done.set()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--rounds", type=int, default=5, help="tours of ten clicks, each on a new grammar")
    parser.add_argument("--pause", type=float, default=3, help="mean seconds between a visitor's clicks")
    arguments = parser.parse_args()
    print(common.machine())
    with (
        driver.serving("--hosted") as server,
        ExitStack() as stack,
        ThreadPoolExecutor(arguments.visitors + 1) as pool,
    ):
        address = server.url.replace("http", "ws") + "/_stcore/stream"
        sockets = [
            stack.enter_context(connect(address, subprotocols=["streamlit"], max_size=None, proxy=None))
            for _ in range(arguments.visitors)
        ]
        rows: list[list] = []

        def everyone(round: int, pause: float) -> list[float]:
            tours = pool.map(
                lambda visitor: tour(sockets[visitor], visitor, round, pause), range(len(sockets))
            )
            return [time for times in tours for time in times]

        def record(name: str, times: list[float]) -> None:
            median, memory = (
                statistics.median(times),
                psutil.Process(server.process.pid).memory_info().rss / 1e6,
            )
            rows.append(
                [name, len(times), median, max(times), median / (rows[0][2] if rows else median), memory]
            )

        tour(sockets[0], 0, -1, 0)  # the server's imports
        record("one visitor", [time for round in range(5) for time in tour(sockets[0], 0, round, 0.1)])
        for round in range(arguments.rounds):
            record(f"all, round {round + 1}", everyone(10 + round, arguments.pause))
        record("all, with no pauses", everyone(98, 0))
        ready, done, times = threading.Event(), threading.Event(), []
        upload = pool.submit(upload_heavily, server.url, ready, done)
        ready.wait()
        while not done.is_set():
            times += everyone(99, arguments.pause)
        record(f"all, during {upload.result():.0f} s of heavy uploads", times)
        if "Traceback" in server.log.read_text():
            raise SystemExit(server.log.read_text())
    common.print_table(
        "A class at once", ["", "clicks", "median ms", "slowest ms", "median ×", "server MB"], rows
    )


if __name__ == "__main__":
    main()
