"""`slpviz app`, which starts the Streamlit server."""

import os
from typing import Annotated

import typer

from slpviz.cli.common import Algorithm, Encoding, Format, Records, Symbols, open_sources
from slpviz.formats.opening import ReadOptions
from slpviz.support import limits


def app(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[INPUT]",
            help="A plain file or a grammar to open, even a broken one. Several files, or a folder, open as one.",
        ),
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="By default the first free from 8501.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    hosted: Annotated[
        bool, typer.Option("--hosted", help="Keep to the lower limits meant for a class.")
    ] = False,
    symbols: Symbols = None,
    records: Records = None,
    encoding: Encoding = None,
    format: Format = None,
    algorithm: Algorithm = None,
) -> None:
    """Explore a text or a grammar in the browser."""
    from slpviz.app import launch
    from slpviz.compressors import checked_algorithm

    if algorithm is not None:
        checked_algorithm(algorithm)
    if hosted:
        os.environ[limits.HOSTED_VARIABLE] = "1"
    source = open_sources(files) if files else None
    options = ReadOptions(symbols, records, encoding, format, algorithm)
    launch.serve(source, options, host, port, open_browser=not no_browser)
