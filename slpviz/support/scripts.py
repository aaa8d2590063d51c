"""Making a library's long call in a process of its own.

Such a call cannot be told to stop, and may hold the GIL, which freezes the progress bar and every page of the app. A
process can be killed, and has its own GIL. It takes a few tenths of a second to start, so it is only for long calls.
"""

import atexit
import subprocess
import sys

from slpviz.support import parallel, progress

_CHUNK_BYTES = 1 << 20  # the largest pipe that Linux gives to anyone; smaller ones cost more switches

_running: set[subprocess.Popen[bytes]] = set()


def run_script(
    activity: str, script: str, arguments: list[str], data: bytes | memoryview
) -> bytearray | None:
    """Run Python source that reads all of `data` from its standard input, and return its standard output.

    Return None if it fails, or if the work has no tracker and so would gain nothing. The caller then makes the call
    itself, where the cause of a failure can be seen. The process ends with this function, even if that is abandoned.

    >>> with progress.tracking(progress.Tracker("working")):
    ...     run_script("shouting", "print(input().upper(), end='')", [], b"abc")
    bytearray(b'ABC')
    """
    if not progress.can_be_abandoned():
        return None
    command = [sys.executable, "-P", "-c", script, *arguments]  # -P imports nothing from the user's folder
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            pipesize=_CHUNK_BYTES,
        )
    except OSError:
        return None
    _running.add(process)
    try:
        return parallel.run_one(activity, lambda: _exchange(process, data))
    except OSError:  # it ended before it had read the data
        return None
    finally:
        process.kill()
        process.wait()
        _running.discard(process)


@atexit.register
def end_all() -> None:
    """Kill the processes that are running, which would outlive this one. `cli.stop` calls this by name."""
    for process in list(_running):
        process.kill()


def _exchange(process: subprocess.Popen[bytes], data: bytes | memoryview) -> bytearray | None:
    """Write the data and read the answer. `communicate` would hold a large answer twice, and write in small pieces."""
    assert process.stdin and process.stdout
    output = bytearray()
    with process.stdout:
        with process.stdin:
            process.stdin.write(data)
        while chunk := process.stdout.read(_CHUNK_BYTES):
            output += chunk
    return output if process.wait() == 0 else None
