"""Stopping abandoned work that comes to no checkpoint, such as a long loop in plain Python.

Ctrl+C does the same to the main thread, so slpviz's own code has to bear it anyway. A library may not: an import or a
compilation that is cut off could stay broken for every visitor. So a thread is interrupted only in our own code.
"""

import ctypes
import sys
import threading
import traceback
from pathlib import Path
from types import FrameType

import slpviz
from slpviz.support.progress import Abandoned

_PACKAGE = Path(slpviz.__file__).parent
# These hold the locks, the threads and the processes, and have checkpoints of their own.
_SPARED_FOLDERS = (_PACKAGE / "support", _PACKAGE / "app")


def interrupt_if_safe(thread: threading.Thread) -> None:
    """Raise `Abandoned` in a thread, if it is now in slpviz's own code. Otherwise do nothing."""
    frame = sys._current_frames().get(thread.ident or 0)
    # The thread must still be alive, since the number of one that has ended is given out again.
    if frame and _is_safe(frame) and thread.is_alive():
        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(thread.ident or 0), ctypes.py_object(Abandoned)
        )


def _is_safe(innermost: FrameType) -> bool:
    file = Path(innermost.f_code.co_filename)
    is_own_code = file.is_relative_to(_PACKAGE) and not any(map(file.is_relative_to, _SPARED_FOLDERS))
    is_importing = any(frame.f_code.co_name == "<module>" for frame, _ in traceback.walk_stack(innermost))
    return is_own_code and not is_importing
