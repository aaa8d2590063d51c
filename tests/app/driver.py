"""A server on 127.0.0.1 and a Chromium to visit it. The benchmarks and the screenshots use these too."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from slpviz.app.launch import SETTINGS

HOW_TO_GET_CHROMIUM = (
    "no Chromium found: install it (`apt-get install chromium`, or `playwright install chromium`), "
    "or set CHROMIUM to its path"
)
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
_VIEW = ".st-key-body .viewer > div, #body > div"

PHONE, TABLET = (
    {"viewport": {"width": width, "height": height}, "has_touch": True, "is_mobile": True}
    for width, height in ((390, 844), (820, 1180))
)


class Server(NamedTuple):
    url: str
    process: subprocess.Popen
    log: Path


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def serving(*arguments, command=None, ready="/_stcore/health", **options):
    """`slpviz app`, or a `command` in which {port} is filled in."""
    port = free_port()
    command = command or [sys.executable, "-m", "slpviz", "app", "--no-browser", "--port", "{port}"]
    words = [str(word).replace("{port}", str(port)) for word in (*command, *arguments)]
    with tempfile.TemporaryDirectory() as folder, open(log := Path(folder) / "log", "wb") as output:
        process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=output, stderr=output, **options)
        try:
            _wait_for((url := f"http://127.0.0.1:{port}") + ready, process, log)
            yield Server(url, process, log)
        finally:
            with suppress(psutil.NoSuchProcess):  # such as a notebook's kernel
                for child in psutil.Process(process.pid).children(recursive=True):
                    child.kill()
            process.kill()
            process.wait()


def streamlit_run(script):
    """A command for `serving`."""
    settings = SETTINGS | {"server.address": "127.0.0.1", "server.port": "{port}"}
    return [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        script,
        *(f"--{key}={value}" for key, value in settings.items()),
    ]


def _wait_for(url, process, log):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(600):
        try:
            direct.open(url, timeout=5).close()
            return
        except OSError:
            if process.poll() is not None:
                break
            time.sleep(0.1)
    raise RuntimeError(f"the server did not start:\n{log.read_text()}")


def launch_chromium(playwright):
    """None if there is none."""
    installed = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    paths = [os.environ.get("CHROMIUM"), *installed, playwright.chromium.executable_path]
    path = next((path for path in paths if path and Path(path).exists()), None)
    return path and playwright.chromium.launch(executable_path=path, args=_QUIET)


def new_tab(browser, **options):
    page = browser.new_context(**{"viewport": {"width": 1366, "height": 768}, **options}).new_page()
    page.set_default_timeout(60_000)
    return page


def open_page(browser, url, width=1366, height=768, **options):
    page = new_tab(browser, viewport={"width": width, "height": height}, **options)
    visit(page, url)
    return page


def forget_visit(page):
    """Clear what would outlast the next load: storage, history and the mouse's place."""
    page.mouse.move(0, 0)
    page.evaluate("localStorage.clear(); sessionStorage.clear()")
    tools = page.context.new_cdp_session(page)
    tools.send("Page.resetNavigationHistory")
    tools.detach()


def visit(page, url):
    page.goto(url)
    page.locator(_VIEW).first.wait_for(state="attached")
    settle(page)


def go(page, query):
    """Show another view with no reload, as the browser's Back and Forward do. It has to differ from this one."""
    page.locator(_VIEW).first.evaluate("view => view.dataset.stale = ''")
    page.evaluate(
        "query => { history.pushState(null, '', query); dispatchEvent(new PopStateEvent('popstate')) }",
        f"?{query}",
    )
    page.locator("[data-stale='']").wait_for(state="detached")
    settle(page)


def settle(page):
    """Until the server has finished with the last click."""
    page.wait_for_timeout(150)
    if not page.url.startswith("file:"):
        page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]').wait_for()


def as_uploads(files):
    """`files` maps names to bytes."""
    return [
        {"name": name, "mimeType": "application/octet-stream", "buffer": data} for name, data in files.items()
    ]


def open_first_screen(page):
    if not page.locator(".st-key-front-door").count():
        page.get_by_role("button", name="Open another…").click()
        page.locator(".first-screen").wait_for()
        settle(page)


def open_files(page, files):
    """Open them through the first screen. `files` maps names to bytes."""
    open_first_screen(page)
    page.locator(".st-key-drop-zone input").set_input_files(as_uploads(files))
    page.locator(".input .what").wait_for()
    settle(page)


def paste(page, text):
    open_first_screen(page)
    page.get_by_role("textbox", name="Or paste anything").fill(text)
    page.get_by_role("button", name="Open", exact=True).click()
    page.locator(".input .what").wait_for()
    settle(page)


def drop_paths(page, paths, onto):
    """Drop real files or folders on an element, as a file manager does. A script cannot make a folder's entry."""
    box = onto.bounding_box()
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    tools = page.context.new_cdp_session(page)
    for step in ("dragEnter", "dragOver", "drop"):
        tools.send(
            "Input.dispatchDragEvent", {"type": step, "x": box["x"] + 9, "y": box["y"] + 9, "data": data}
        )
    tools.detach()


def drop(page, files, onto="header"):
    """Drop files on a part of the page that is no uploader."""
    page.locator(f".st-key-{onto}").evaluate(
        """(target, files) => {
            const dataTransfer = new DataTransfer();
            for (const [name, bytes] of files) dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
            target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
        }""",
        [[name, list(data)] for name, data in files.items()],
    )
