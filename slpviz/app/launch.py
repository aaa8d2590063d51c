"""Starting the Streamlit server for `slpviz app`, and opening the page in a browser."""

import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path

from slpviz.formats.file_sets import FileSet
from slpviz.formats.opening import ReadOptions
from slpviz.formats.source import Source
from slpviz.support import limits
from slpviz.support.errors import SlpError

SETTINGS = {
    # Otherwise Streamlit may lay an advertisement over the page, and update files in the user's home folder.
    "server.headless": "true",
    "server.fileWatcherType": "none",
    "browser.gatherUsageStats": "false",
    "runner.magicEnabled": "false",
    "runner.postScriptGC": "false",  # a full collection after each click would take longer than the click
    "client.toolbarMode": "viewer",
    "client.showErrorLinks": "false",  # they would send a visitor's error text to outside sites
}
_FIRST_PORT = 8501  # Streamlit's own default
_PORTS_TRIED = 100
_MEGABYTE = 10**6  # the unit of Streamlit's limit on uploads
_ALL_INTERFACES = ("0.0.0.0", "::")  # a server can listen on these, but a browser needs a real name
# The browser is opened once the server answers. After a minute or more without an answer, it is not opened.
_CONNECT_ATTEMPTS = 600
_CONNECT_INTERVAL_SECONDS = 0.1


def serve(
    source: Source | FileSet | None, options: ReadOptions, host: str, port: int | None, open_browser: bool
) -> None:
    """Run the server until it is stopped. `source` is the input that it opens with, if any.

    `options` say how to read it. A `port` of None is the first free one.
    """
    from streamlit.web import cli

    from slpviz.app import warming
    from slpviz.views.uploads import InputFile
    from slpviz.views.workspace import Workspace

    if source:
        Workspace.opened = InputFile(Path(source.name).name, lambda: source, options)
    port = _find_free_port(host, port)
    public_host = socket.gethostname() if host in _ALL_INTERFACES else host
    settings = SETTINGS | {
        "server.address": host,
        "server.port": str(port),
        "server.maxUploadSize": str((limits.FILE_BYTES.value + _MEGABYTE - 1) // _MEGABYTE),  # rounded up
        # Unless it is told its address, Streamlit asks an outside host for it.
        "browser.serverAddress": public_host,
    }
    if open_browser:
        threading.Thread(target=_open_browser_when_ready, args=(public_host, port), daemon=True).start()
    warming.start()
    script = Path(__file__).parent / "entry" / "main.py"
    sys.argv = ["streamlit", "run", str(script), *(f"--{name}={value}" for name, value in settings.items())]
    cli.main(prog_name="streamlit")


def _open_browser_when_ready(host: str, port: int) -> None:
    for _ in range(_CONNECT_ATTEMPTS):
        try:
            socket.create_connection((host, port), timeout=_CONNECT_INTERVAL_SECONDS).close()
        except OSError:
            time.sleep(_CONNECT_INTERVAL_SECONDS)
        else:
            url_host = f"[{host}]" if _is_ipv6(host) else host
            webbrowser.open(f"http://{url_host}:{port}")
            return


def _find_free_port(host: str, requested_port: int | None) -> int:
    """Return the requested port if it is free, or with no request the first free one. Otherwise raise an error."""
    candidates = [requested_port] if requested_port else range(_FIRST_PORT, _FIRST_PORT + _PORTS_TRIED)
    address_family = socket.AF_INET6 if _is_ipv6(host) else socket.AF_INET
    for port in candidates:
        try:
            socket.create_server((host, port), family=address_family).close()
        except OSError as error:
            last_error = error
        else:
            return port
    raise SlpError(
        f"cannot listen on {host}, port {port}: {last_error.strerror}. Choose another with --port."
    )


def _is_ipv6(host: str) -> bool:
    return ":" in host
