"""Starting the server."""

import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path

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
_FIRST_PORT, _PORTS_TRIED = 8501, 100
_KNOCKS, _BETWEEN_KNOCKS = 600, 0.1  # seconds


def serve(source: Source | None, format: str | None, host: str, port: int | None, open_browser: bool) -> None:
    from streamlit.web import cli

    from slpviz.app import warming
    from slpviz.views.workspace import Workspace

    Workspace.opened = (source, format) if source else None
    port, name = _free_port(host, port), socket.gethostname() if host in ("0.0.0.0", "::") else host
    settings = SETTINGS | {
        "server.address": host,
        "server.port": str(port),
        "server.maxUploadSize": str(-(-limits.FILE_BYTES.value // 10**6)),
        # Unless it is told its address, Streamlit asks an outside host for it.
        "browser.serverAddress": name,
    }
    if open_browser:
        threading.Thread(target=_open_when_served, args=(name, port), daemon=True).start()
    warming.start()
    script = Path(__file__).parent / "entry" / "main.py"
    sys.argv = ["streamlit", "run", str(script), *(f"--{name}={value}" for name, value in settings.items())]
    cli.main(prog_name="streamlit")


def _open_when_served(name: str, port: int) -> None:
    for _ in range(_KNOCKS):
        try:
            socket.create_connection((name, port), _BETWEEN_KNOCKS).close()
        except OSError:
            time.sleep(_BETWEEN_KNOCKS)
        else:
            webbrowser.open(f"http://{f'[{name}]' if ':' in name else name}:{port}")
            return


def _free_port(host: str, wanted: int | None) -> int:
    for port in [wanted] if wanted else range(_FIRST_PORT, _FIRST_PORT + _PORTS_TRIED):
        try:
            socket.create_server(
                (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
            ).close()
        except OSError as error:
            cause = error
        else:
            return port
    raise SlpError(f"cannot listen on {host}, port {port}: {cause.strerror}. Choose another with --port.")
