"""Running the command as a process of its own, without waiting each time for its libraries to be imported.

A parent process imports the libraries once, and forks for each command. It imports nothing of slpviz, so a child
starts and ends as `python -m slpviz` does.
"""

import gc
import importlib
import json
import os
import runpy
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

_LIBRARIES = (
    "numpy",
    "typer",
    "psutil",
    "numba",
    "scipy.sparse",
    "networkx",
    "pypdf",
    "regex",
    "rich.cells",
    "PIL.ImageFont",
)
_STREAMS = ("stdin", "stdout", "stderr")
PATIENCE = 300  # seconds, after which a command is ended


class Forker:
    def __init__(self):
        command = [sys.executable, "-P", __file__]
        self._parent = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def run(self, arguments, stdin, cwd):
        """Like `subprocess.run` with its output captured, in the present environment."""
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, name) for name in _STREAMS]
            files[0].write_bytes(stdin)
            request = {"arguments": arguments, "cwd": str(cwd), "env": dict(os.environ), "folder": folder}
            print(json.dumps(request), file=self._parent.stdin, flush=True)
            status = int(self._parent.stdout.readline())
            return subprocess.CompletedProcess(
                arguments, status, files[1].read_bytes(), files[2].read_bytes()
            )

    def close(self):
        self._parent.communicate()


def _become_command(arguments, cwd, env, folder):
    for descriptor, name in enumerate(_STREAMS):
        with open(Path(folder, name), "wb" if descriptor else "rb") as file:
            os.dup2(file.fileno(), descriptor)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    signal.alarm(PATIENCE)
    sys.argv[1:] = arguments
    runpy.run_module("slpviz", run_name="__main__")
    sys.exit()


def _serve():
    for library in _LIBRARIES:
        importlib.import_module(library)
    gc.freeze()  # or each child would copy their memory, by collecting garbage in it
    for request in sys.stdin:
        child = os.fork()
        if not child:
            _become_command(**json.loads(request))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


if __name__ == "__main__":
    _serve()
