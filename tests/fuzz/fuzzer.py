"""A fuzzer for slpviz's readers and detectors. `make fuzz` runs it; CI does not.

It damages sound inputs, and looks for any exception but `SlpError`. It also repeats a fragment of an input, and
looks for time that grows faster than the size, and for memory that no check had allowed for. Each finding is
printed as a line for `findings.py`.
"""

import argparse
import gc
import random
import re
import signal
import sys
import time
import traceback
import warnings

from slpviz.support import jit
from tests.fuzz.growth import NUMBER, Family, memory_excess
from tests.fuzz.readers import FIELD_READERS, read
from tests.fuzz.seeds import PIECES, seeds

_DAMAGED_PER_FAMILY = 20  # a damaged input is read far sooner than a family is measured
_SIZES = (4_000, 16_000, 64_000, 256_000)  # bytes; each is four times the last
_TOO_STEEP = 7  # times the time, for four times the size; linear gives 4 and quadratic 16
_NOTICEABLE, _ENOUGH, _HANG = 0.03, 0.15, 10  # seconds of processor time


class Hang(BaseException):
    pass


def damaged(rng, data):
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randint(0, len(data)), rng.randint(0, len(data))
        inserted = rng.choice([b"", rng.choice(PIECES), rng.randbytes(1), data[other : other + 20]])
        data = data[:at] + inserted + data[at + rng.choice([0, 0, 0, 1, 1, 4, 20, len(data)]) :]
    return data


def random_family(rng, reader, data):
    data = damaged(rng, data) if rng.random() < 0.3 else data
    line_starts = [0, *(match.end() for match in re.finditer(b"\n", data))]
    at = rng.choice([rng.randint(0, len(data)), rng.choice(line_starts)])
    fragment = _fragment(rng, data[at:])
    rest = rng.choice([data[at:], data[at:], data[at:], rng.choice(PIECES)])
    if rng.random() < 0.7:
        return Family(reader, data[:at], fragment, rest)
    later = rng.randint(0, len(rest))
    return Family(reader, data[:at], fragment, rest[:later], _fragment(rng, rest[later:]), rest[later:])


def _fragment(rng, following):
    pieces = b"".join(rng.choices(PIECES, k=rng.choice([1, 1, 2, 3])))
    line = following.partition(b"\n")[0][:80] + b"\n"
    fragment = rng.choice([pieces, pieces, line, following[: rng.randint(1, 12)] or pieces])
    if rng.random() < 0.4:
        fragment = re.sub(rb"[0-9]+|(?<=[A-Za-z])\b(?![0-9])", NUMBER, fragment, count=rng.randint(1, 2))
    return fragment


def seconds_to_read(reader, data):
    gc.collect(1)
    signal.setitimer(signal.ITIMER_PROF, _HANG)
    began = time.process_time()
    try:
        read(reader, data)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return time.process_time() - began


def trouble_with(family):
    """Say what is wrong with how the family's cost grows, or return None."""
    before = None
    for size in _SIZES:
        data = family.of_size(size)
        seconds = seconds_to_read(family.reader, data)
        if before and seconds > max(_NOTICEABLE, _TOO_STEEP * before) and _is_steep(family, size):
            return (
                f"{seconds:.2f} s for {size:,} bytes, {seconds / before:.0f} times as long as for a quarter"
            )
        if seconds > _ENOUGH:
            break
        before = seconds
    if family.reader not in FIELD_READERS and (excess := memory_excess(family.reader, data)) > 1:
        return f"{excess:.1f} times the memory that was allowed for, on {size:,} bytes"
    return None


def _is_steep(family, size):
    """Measure again, one size up: a step in the cost, such as a first import, does not repeat."""
    small, large = (seconds_to_read(family.reader, family.of_size(each)) for each in (size, 4 * size))
    return large > _TOO_STEEP * small


def findings(rng, inputs, deadline):
    """Yield each finding as (what is wrong, a family that shows it), and None for each round that finds nothing."""
    readers = [*inputs, *[name for name in ("detect", "paste", "slp") if name in inputs] * 6]  # the most code
    while time.monotonic() < deadline:
        reader = rng.choice(readers)
        try:
            for _ in range(_DAMAGED_PER_FAMILY):
                family = Family(reader, damaged(rng, rng.choice(inputs[reader])), b"")
                seconds_to_read(reader, family.beginning)
            family = random_family(rng, reader, rng.choice(inputs[reader]))
            trouble = trouble_with(family)
        except Hang:
            trouble = f"no end in {_HANG} s"
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            trouble = f"{error!r:.100} at {place.filename}:{place.lineno}"
        yield trouble and (trouble, family)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    parser.add_argument("--reader", action="append", help="fuzz only this reader; may be repeated")
    options = parser.parse_args()

    def hang(*_):
        raise Hang

    signal.signal(signal.SIGPROF, hang)
    sys.set_int_max_str_digits(0)  # as the command and the app do
    warnings.simplefilter("error", RuntimeWarning)  # an overflow in NumPy is a fault too
    inputs = seeds()
    jit.COMPILE_FROM = 2_000  # so that all sizes of a family take the path that large files take
    for reader, sound in inputs.items():  # compile now, and not while a family is timed
        for data in sound:
            read(reader, data * (1 + _SIZES[0] // max(1, len(data))))
    gc.freeze()
    if options.reader:
        inputs = {reader: inputs[reader] for reader in options.reader}
    rounds, found = 0, 0
    for finding in findings(random.Random(options.seed), inputs, time.monotonic() + options.seconds):
        rounds += 1
        if finding:
            found += 1
            print(f"# {finding[0]}\nFamily{tuple(finding[1])!r}", flush=True)
    print(f"{found} findings in {rounds:,} rounds, with seed {options.seed}")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
