"""Running the compressor on one input and judging the run, within the time that the whole test has left.

A run is a *hang* once it passes the *hang limit*, which follows from the times of earlier runs. A *probe* is a fixed
input for which any compressor writes some rules, so that its format can be learnt.
"""

import math
import time
from collections.abc import Iterator

from slpviz.compressor_testing import inputs
from slpviz.compressor_testing.outputs import OutputReader
from slpviz.compressor_testing.steering import GrammarSize
from slpviz.compressor_testing.subjects import Run, Subject
from slpviz.compressor_testing.timing import RunTimes
from slpviz.compressor_testing.verdicts import Fault, fault_without_grammar, find_fault, timeout_fault
from slpviz.diagnostics import invariants
from slpviz.support import progress
from slpviz.support.integers import counted

_FIRST_RUN_SHARE = 1 / 3  # of the time left; the rest is for another input, in case the first one hangs
_MIN_BUDGET_SECONDS = 1  # budgets are shares of the time left, and would otherwise dwindle towards the end

ACTIVITY = "testing"  # its fraction is that of the time allowed


class OutOfTime(Exception):
    """A run had to be cut short before it could be called a pass, a failure or a hang."""


class Runner:
    """Runs one compressor and keeps the test's clock, which starts when the runner is made."""

    def __init__(
        self,
        subject: Subject,
        seconds: float,
        check_invariants: invariants.InvariantCheck,
        alphabet: bytes | None,
        min_length: int,
        format: str | None,
    ) -> None:
        self.subject = subject
        self.alphabet = alphabet
        self.min_length = min_length
        self.reader = OutputReader(format, self._run_probes())
        self.times = RunTimes(seconds)
        self.most_rules = 0  # in any grammar so far, not counting its start rule
        self.failure_count = 0  # how many have been reported; the progress bar shows it
        self.last_stopped_in: str | None = (
            None  # where the last run of `calibrate` was stopped, if that is known
        )
        self._sizes: dict[int, GrammarSize] = {}  # by the hash of the input
        self._check_invariants = check_invariants
        self._total_seconds = seconds
        self._began = time.monotonic()
        self._first_run: tuple[bytes, Run] | None = None  # kept with its input until it is judged

    @property
    def seconds_used(self) -> float:
        return time.monotonic() - self._began

    @property
    def seconds_left(self) -> float:
        return self._total_seconds - self.seconds_used

    def size_of(self, data: bytes) -> GrammarSize | None:
        """Return the size of the grammar that the compressor made of this input, if it has made one."""
        return self._sizes.get(hash(data))

    def calibrate(self, first_input: bytes) -> bool:
        """Time a first run, and return whether one ended. Until then a hang cannot be told from a slow start.

        If the run on `first_input` does not end in its share of the time, a probe gets the rest.
        """
        fallback_input = inputs.probes(self.alphabet, self.min_length)[0]
        for data, share in ((first_input, _FIRST_RUN_SHARE), (fallback_input, 1)):
            run = self.subject.run(data, self.seconds_left * share)
            if run.is_finished:
                self.times.record(family=None, size=len(data), seconds=run.seconds)
                self._first_run = (data, run)
                return True
            self.last_stopped_in = run.stopped_in
        return False

    def judge(
        self, data: bytes, budget: float, family: str | None = None, is_hasty: bool = False
    ) -> Fault | None:
        """Run the compressor on `data`, and return what went wrong, or None if nothing did.

        The run gets as long as it takes to call it a hang. If the test has less time left than that, it gets
        `budget` seconds, and `OutOfTime` is raised if those are not enough. `family` names the kind of a newly
        tried input, and is None while shrinking or explaining. A hasty run may be called a hang sooner.
        """
        self._report_progress(family or "shrinking", len(data))
        hang_limit = self.times.hang_limit(len(data), is_hasty, family) or math.inf
        if hang_limit < self.seconds_left:
            time_limit = hang_limit
        else:
            time_limit = max(budget, min(self.seconds_left, _MIN_BUDGET_SECONDS))
        run = self._run(data, time_limit)

        is_hang = not run.is_finished and run.seconds >= hang_limit
        if run.runaway or is_hang:
            cause = run.runaway or "far longer than its other runs would explain"
            message = f"it was stopped after {run.seconds:.1f} s: {cause}."
            return timeout_fault(message, run.stopped_in)
        self.times.record(family, len(data), run.seconds)
        if not run.is_finished:
            raise OutOfTime
        if run.crash:
            return fault_without_grammar("crash", run.crash.signature, run.crash.message)
        reading = self.reader.read(data, run)
        if size := reading.size:
            self._sizes[hash(data)] = size
            self.most_rules = max(self.most_rules, size.rules)
        return find_fault(reading, self._check_invariants)

    def _run(self, data: bytes, seconds: float) -> Run:
        """Run the compressor, unless `calibrate` has just done so on this input."""
        if self._first_run and self._first_run[0] == data:
            _, run = self._first_run
            self._first_run = None
            return run
        return self.subject.run(data, max(seconds, 0))

    def _run_probes(self) -> Iterator[tuple[bytes, Run]]:
        """Yield each probe with its run, which is only made when the reader asks for it."""
        for data in inputs.probes(self.alphabet, self.min_length):
            hang_limit = self.times.hang_limit(len(data), is_hasty=True) or math.inf
            yield data, self._run(data, min(self.seconds_left, hang_limit))

    def _report_progress(self, activity: str, size: int) -> None:
        description = f"{activity}, {counted(size, 'byte')}"
        if self.failure_count:
            description += f", {counted(self.failure_count, 'failure')}"
        progress.report(ACTIVITY, self.seconds_used / self._total_seconds)
        progress.report(description, None)
