"""Every limit on input and work, in one table. A user can raise each through its environment variable."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from slpviz.support import container
from slpviz.support.errors import LimitError
from slpviz.support.integers import brief, parse_integer

HOSTED_VARIABLE = "SLPVIZ_HOSTED"


def is_hosted() -> bool:
    """Whether this process serves strangers, and so keeps to the lower limits."""
    return os.environ.get(HOSTED_VARIABLE, "") not in ("", "0")


@dataclass(frozen=True)
class Limit:
    """One limit. docs/limits.md says what each applies to."""

    variable: str  # the environment variable that overrides it
    unit: str
    default: int
    hosted: int  # the lower value for a server that anyone may visit

    @property
    def value(self) -> int:
        if setting := os.environ.get(self.variable):
            return parse_integer(setting, self.variable)
        return self.hosted if is_hosted() else self.default

    def check(self, amount: int, subject: str, advice: str = "") -> None:
        """Refuse `amount` if it is over the limit. `subject` is a phrase such as "the file has"."""
        if amount > self.value:
            raise self.refusal(f"{subject} {brief(amount)} {self.unit}", advice)

    def refusal(self, cause: str, advice: str = "") -> LimitError:
        """Make the error for work that is over this limit."""
        sentences = [f"{cause}; the limit is {brief(self.value)} {self.unit}."]
        if advice:
            sentences.append(advice)
        sentences.append(f"To raise the limit, set {self.variable}.")
        return LimitError(" ".join(sentences))


FILE_BYTES = Limit("SLPVIZ_MAX_FILE_BYTES", "bytes", 4 * 10**9, 20 * 10**6)
UNPACKED_BYTES = Limit("SLPVIZ_MAX_UNPACKED_BYTES", "bytes", 10**9, 40 * 10**6)
LINE_BYTES = Limit("SLPVIZ_MAX_LINE_BYTES", "bytes", 50 * 10**6, 10**6)
RULES = Limit("SLPVIZ_MAX_RULES", "rules", 200 * 10**6, 2 * 10**6)
LENGTH_DIGITS = Limit("SLPVIZ_MAX_LENGTH_DIGITS", "digits", 10_000, 1_000)
Q = Limit("SLPVIZ_MAX_Q", "symbols", 10**7, 10**4)
OUTPUT_SYMBOLS = Limit("SLPVIZ_MAX_OUTPUT_SYMBOLS", "symbols", 10**11, 20 * 10**6)
GRAPH_NODES = Limit("SLPVIZ_MAX_GRAPH_NODES", "nodes", 2 * 10**6, 50_000)
DRAWN_NODES = Limit("SLPVIZ_MAX_DRAWN_NODES", "nodes", 500, 500)
LINK_CHARACTERS = Limit("SLPVIZ_MAX_LINK_CHARACTERS", "characters", 6_000, 6_000)
FINGERPRINT_STEPS = Limit("SLPVIZ_MAX_FINGERPRINT_STEPS", "steps", 10**9, 2 * 10**8)
DIFFERENCES = Limit("SLPVIZ_MAX_DIFFERENCES", "differences", 10_000, 2_000)
RECORDS = Limit("SLPVIZ_MAX_RECORDS", "records", 5_000, 1_000)
MEMORY_BYTES = Limit("SLPVIZ_MAX_MEMORY_BYTES", "bytes", 10**12, 500 * 10**6)

_ALWAYS_FITS = 50 * 10**6  # bytes; for less, it is not worth asking the system what is free
_reservations_lock = threading.Lock()
_reserved: list[int] = []  # the bytes that each running piece of work has reserved


def check_memory(needed: int, subject: str, advice: str = "") -> None:
    """Raise `LimitError` if `needed` bytes are over the limit, or are more than is free now.

    Call it before the work starts. `subject` is a phrase such as "expanding the text".
    """
    MEMORY_BYTES.check(needed, f"{subject} needs about", advice)
    if needed <= _ALWAYS_FITS:
        return
    free = max(0, free_memory() - sum(_reserved))
    if needed > free:
        raise LimitError(
            f"{subject} needs about {brief(needed // 10**6)} MB of memory, "
            f"and {brief(free // 10**6)} MB are free. {advice}".rstrip()
        )


@contextmanager
def reserving_memory(needed: int, subject: str, advice: str = "") -> Iterator[None]:
    """Do `check_memory`, and then keep work in other threads from counting on the same free bytes."""
    with _reservations_lock:
        check_memory(needed, subject, advice)
        _reserved.append(needed)
    try:
        yield
    finally:
        with _reservations_lock:
            _reserved.remove(needed)


def free_memory() -> int:
    """Return the bytes that this process can still get, under `ulimit -v` and a container's cap too."""
    import psutil

    free = psutil.virtual_memory().available
    if (under_cap := container.free_under_cap()) is not None:
        free = min(free, under_cap)
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        cap = process.rlimit(psutil.RLIMIT_AS)[0]
        if cap != psutil.RLIM_INFINITY:
            free = min(free, max(0, cap - process.memory_info().vms))
    return free
