"""The table of commands, and the one place where each way of ending becomes a line of text and a status."""

import functools
import glob
import itertools
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from slpviz.cli import (
    app,
    compare,
    compressor_testing,
    count,
    debug,
    files,
    find,
    profiles,
    repeats,
    report,
    streams,
    unusual,
)
from slpviz.cli.progress_bar import progress_bar
from slpviz.support import jit
from slpviz.support.errors import SlpError

EXIT_UNUSABLE = 2  # the command could not do its work; 1 means that it did, and found a fault
_COMPILING_NOTE = (
    "note: compiling slpviz's loops for large inputs. That takes some seconds, and is kept for next time."
)

_INPUT_FILE_OPTIONS = ("--against", "--text")  # ignoring one of two would leave a file silently unchecked
_TEXT_OPTIONS = ("--gram", "--select", "--group")  # their values are no file names
# Their values are no file names either, and must be passed over to tell which argument of `find` is its text.
_FIND_OPTIONS_WITH_VALUES = ("--limit", "--format", "--symbols", "--records", "--encoding", "--algorithm")

_COMMANDS_BY_HEADING = {
    "See and teach": (app.app, files.draw, report.report),
    "Explore a text": (
        repeats.repeats,
        unusual.unusual,
        find.find,
        count.count,
        count.stats,
        files.compress,
        files.expand,
    ),
    "Compare texts": (profiles.distances, profiles.distinctive, compare.compare),
    "Test a compressor": (compressor_testing.test, debug.check, files.convert),
}
# What the progress bar says of a command while its work gives no better name.
_ACTIVITIES = {
    "draw": "drawing",
    "report": "making the report",
    "repeats": "listing the repeats",
    "unusual": "listing what is unusual",
    "find": "searching",
    "count": "counting",
    "stats": "measuring sizes",
    "compress": "compressing",
    "expand": "expanding",
    "distances": "comparing the records",
    "distinctive": "finding the typical phrases",
    "test": "testing the compressor",
    "check": "checking",
    "compare": "comparing",
    "convert": "converting",
}
_NAME_COLUMNS = 11  # as wide as the longest name, so that the summaries line up under all headings
_SUMMARY_COLUMNS = 70


class _GroupWithHeadings(TyperGroup):
    """Lists the commands in --help under headings, in place of one long list."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for heading, functions in _COMMANDS_BY_HEADING.items():
            rows = []
            for function in functions:
                summary = self.commands[function.__name__].get_short_help_str(_SUMMARY_COLUMNS)
                rows.append((function.__name__.ljust(_NAME_COLUMNS), summary))
            with formatter.section(heading):
                formatter.write_dl(rows)


commands = typer.Typer(
    cls=_GroupWithHeadings,
    help="See what repeats in a text, a log or DNA, and look inside the grammars that compress them.\n\n"
    "Start with `slpviz app`, or with `slpviz repeats FILE` on any file.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(is_requested: bool) -> None:
    if is_requested:
        from importlib.metadata import version

        streams.write_lines([f"slpviz {version('slpviz')}"])
        raise typer.Exit


@commands.callback()
def _global_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass  # it exists only to declare --version


class _CommandCheckingRepeats(TyperCommand):
    """Objects to an option that is given twice. Typer alone would keep the last one and say nothing."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values, _, options_in_order = self.make_parser(ctx).parse_args(list(args))
        for option, times in Counter(options_in_order).items():
            if times == 1 or option.multiple:
                continue
            flag = option.opts[0]
            if flag in _INPUT_FILE_OPTIONS:
                raise SlpError(f"{flag} takes one file, but is given {times} times")
            if not getattr(option, "is_flag", False):
                streams.say(f"notice: {flag} is given {times} times; the last one counts")
        has_only_text = isinstance(values.get("text"), str) and not isinstance(values.get("files"), tuple)
        if self.name == "find" and has_only_text and "help" not in values:
            ctx.fail("Missing argument 'TEXT'.")  # the parser has taken the one argument for the last
        return super().parse_args(ctx, args)


def _with_errors(function: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that an error ends it with one line and no traceback."""

    @functools.wraps(function)
    def wrapper(*arguments: Any, **options: Any) -> None:
        try:
            function(*arguments, **options)
        except BrokenPipeError:  # -o named a pipe, and its reader has all that it wants
            pass
        except typer.Exit:
            raise
        except Exception as error:
            if sys.flags.dev_mode:
                raise
            streams.say(f"error: {_describe_error(error)}")
            streams.abandon(sys.stdout)
            sys.exit(EXIT_UNUSABLE)

    return wrapper


def _with_progress(function: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that it shows a progress bar. The app's server is no work that will end, and gets none."""
    if function is app.app:
        return function
    return progress_bar.showing(_ACTIVITIES.get(function.__name__, "working"))(function)


def _describe_error(error: Exception) -> str:
    if isinstance(error, SlpError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    return f"a fault in slpviz itself: {error!r:.300}. PYTHONDEVMODE=1 shows where."


# Each command is wrapped, as well as `run`: Typer would turn some of their errors into "Aborted!" and status 1.
for _function in itertools.chain(*_COMMANDS_BY_HEADING.values()):
    commands.command(cls=_CommandCheckingRepeats)(_with_errors(_with_progress(_function)))


@_with_errors
def run(arguments: Sequence[str]) -> None:
    """Run the command line whose words, after the program's name, are `arguments`."""
    streams.occupy_closed_descriptors()
    if "app" not in arguments[:1]:
        jit.before_compiling.append(lambda: streams.say(_COMPILING_NOTE))
    if os.name == "nt":
        arguments = list(expand_file_patterns(arguments))
    commands(list(arguments), prog_name="slpviz")


def expand_file_patterns(arguments: Sequence[str]) -> Iterator[str]:
    """Expand `*`, `~` and variables in the arguments that may name files.

    Windows' shells leave that to the program. Typer would do it for all arguments, even a text to search for.
    """
    pairs = list(itertools.pairwise(["", *arguments]))
    positionals = [
        index
        for index, (previous_word, word) in enumerate(pairs)
        if previous_word == "--" or not (word.startswith("-") or previous_word in _FIND_OPTIONS_WITH_VALUES)
    ]
    if "find" in arguments[:1]:
        positionals.pop()  # find INPUT... TEXT
    may_name_files = set(positionals)
    text_options = (*_TEXT_OPTIONS, "--against") if "distinctive" in arguments[:1] else _TEXT_OPTIONS
    for index, (previous_word, word) in enumerate(pairs):
        if index not in may_name_files or previous_word in text_options:
            yield word
        else:
            path = os.path.expandvars(os.path.expanduser(word))
            yield from sorted(glob.glob(path, recursive=True)) or [path]
