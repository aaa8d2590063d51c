"""The `slpviz` command. It computes nothing that the library cannot, and imports what is slow only on use."""

import atexit
import functools
import gc
import os
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

from slpviz.cli import app, count, debug, files
from slpviz.cli.common import say
from slpviz.cli.progress_bar import progress_bar
from slpviz.support import progress
from slpviz.support.errors import SlpError

UNUSABLE, INTERRUPTED = 2, 130

commands = typer.Typer(
    help="See inside grammar-compressed text. Start with `slpviz app`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"slpviz {version('slpviz')}")
        raise typer.Exit


@commands.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def _with_plain_endings(command: Callable[..., None]) -> Callable[..., None]:
    """Every way that a command can stop is a line of text and an exit status."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        try:
            with progress.listening(progress_bar.show):
                command(**arguments)
        except BrokenPipeError:
            # The reader has what it wanted. Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (SlpError, MemoryError, OSError) as error:
            say(f"error: {'out of memory' if isinstance(error, MemoryError) else error}")
            raise typer.Exit(UNUSABLE) from None
        except KeyboardInterrupt:
            say("stopped")
            os._exit(
                INTERRUPTED
            )  # at once: a thread may still be sorting arrays that a normal exit would free
        finally:
            progress_bar.hide()

    return run


for _command in (
    *(app.app, count.count, count.stats, files.expand, files.draw),
    *(files.compress, files.convert, debug.check, debug.compare, debug.report),
):
    commands.command()(_with_plain_endings(_command))


def main() -> None:
    sys.set_int_max_str_digits(0)  # limits.LENGTH_DIGITS bounds the numbers instead
    # Importing Numba makes so many lasting objects that collecting them, then and at exit, outlasts a count.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    commands(prog_name="slpviz")
