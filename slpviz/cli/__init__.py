"""The `slpviz` command. It computes nothing that the library cannot, and imports what is slow only on use.

`commands` holds the table of commands. Each is a function whose parameters are its flags and whose docstring is
its --help, so both are public.
"""

import atexit
import gc
import os
import signal
import sys

EXIT_INTERRUPTED = 130  # 128 + SIGINT, as shells report it

# The functions that `stop` calls, each with its module. They are named and not imported, so that starting stays
# quick: a module that was never loaded has nothing to clean up.
_CLEANUP_FUNCTIONS = (
    ("slpviz.compressor_testing.commands", "end_all"),
    ("slpviz.support.scripts", "end_all"),
    ("slpviz.support.files", "discard_drafts"),
    ("slpviz.cli.streams", "tidy_up"),
)
# Importing Numba makes so many lasting objects that collecting them, then and at exit, outlasts a count.
_ALLOCATIONS_PER_COLLECTION = 100_000


def main() -> None:
    """Set up the process, and run the command that `sys.argv` names."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, stop)
    sys.set_int_max_str_digits(0)  # limits.LENGTH_DIGITS bounds the numbers instead
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    atexit.register(gc.freeze)

    from slpviz.cli import commands

    commands.run(sys.argv[1:])


def stop(*_: object) -> None:
    """Handle a signal such as Ctrl+C: clean up, and end the process at once.

    Raising KeyboardInterrupt would not do, since an import can swallow it and a thread may still be sorting.
    """
    try:
        for module_name, function_name in _CLEANUP_FUNCTIONS:
            # The module may be absent, or only half imported.
            clean_up = getattr(sys.modules.get(module_name), function_name, None)
            if clean_up is not None:
                clean_up()
        os.write(2, b"stopped\n")
    finally:
        os._exit(EXIT_INTERRUPTED)
