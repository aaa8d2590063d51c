"""The bar on a terminal. The command is held open by a standard input that has not ended yet."""

import os
import select
import signal
import subprocess
import sys
import time

import pytest

pty = pytest.importorskip("pty")

PATIENCE_SECONDS = 60  # only a failing test waits so long
SHOW_CURSOR = b"\x1b[?25h"


def read_until(terminal, expected):
    shown = b""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while expected not in shown:
        assert time.monotonic() < deadline, shown[-1000:]  # a bar that goes on is never silent
        assert select.select([terminal], [], [], PATIENCE_SECONDS)[0], shown
        shown += os.read(terminal, 1 << 16)
    return shown


@pytest.fixture
def expanding():
    """`slpviz expand -` with a terminal for its standard error, and that terminal's other end."""
    terminal, device = pty.openpty()
    command = [sys.executable, "-m", "slpviz", "expand", "-"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "80"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731  (background jobs ignore it)
    with subprocess.Popen(command, stderr=device, env=environment, preexec_fn=restore, **pipes) as process:
        yield process, terminal
        process.kill()
    os.close(device)
    os.close(terminal)


def test_a_wait_is_named_with_no_percentage_and_leaves_the_output_alone(expanding):
    process, terminal = expanding
    assert b"%" not in read_until(terminal, b"reading the input")
    output, _ = process.communicate(b"S -> A A; A -> ab")
    assert (output, process.returncode) == (b"abab", 0)
    read_until(terminal, SHOW_CURSOR)


def test_an_error_comes_after_the_bar_has_gone(expanding):
    process, terminal = expanding
    read_until(terminal, b"reading the input")
    process.communicate(b"S -> S S")
    assert SHOW_CURSOR in read_until(terminal, b"error: ").partition(b"error: ")[0]


def test_ctrl_c_gives_the_cursor_back(expanding):
    process, terminal = expanding
    read_until(terminal, b"reading the input")
    process.send_signal(signal.SIGINT)
    assert SHOW_CURSOR in read_until(terminal, b"stopped")
