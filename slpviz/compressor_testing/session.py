"""One test of a compressor: try inputs until they or the time run out, and sum up what was found."""

import itertools
import math
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from slpviz.compressor_testing import inputs as test_inputs
from slpviz.compressor_testing.failures import FailureCollector
from slpviz.compressor_testing.functions import Function
from slpviz.compressor_testing.inputs import GENERATED_FAMILIES, USER_FAMILY, Input
from slpviz.compressor_testing.results import CompressorResult, Tried
from slpviz.compressor_testing.runner import ACTIVITY, OutOfTime, Runner
from slpviz.compressor_testing.saved import DEFAULT_FOLDER, SavedInputs
from slpviz.compressor_testing.subjects import Subject
from slpviz.compressor_testing.verdicts import timeout_fault
from slpviz.diagnostics import invariants
from slpviz.formats.source import read_file
from slpviz.support import progress
from slpviz.support.errors import SlpError
from slpviz.support.integers import counted, whole_number

Texts = Iterable[bytes | str | os.PathLike[str]]

_SAVED_FAMILY = "saved from earlier tests"
_NOTHING_TRIED = Tried(inputs=0, largest=0)
# Shares of the time left, which keep one slow input from crowding out many quick ones.
_POSTPONE_FROM_SHARE = 1 / 3  # an input that is expected to take this much waits until the others are done
_MAX_INPUT_SHARE = 1 / 2  # no input gets more, unless that is to prove a hang


def check_compressor(
    function: Callable[[bytes], Any],
    expect: str | None = None,
    seconds: float = 30,
    seed: int = 0,
    *,
    inputs: Texts = (),
    alphabet: str | bytes | None = None,
    format: str | None = None,
    save: str | os.PathLike[str] | None = DEFAULT_FOLDER,
    min_length: int = 0,
) -> CompressorResult:
    """Run a compressor on inputs that break compressors, and shrink those on which it fails.

    An input fails if its grammar is broken or derives another text, or if the function raises an exception or
    hangs. The function runs in a thread of this process. A hang inside C code cannot be stopped there, and a crash
    in C ends the process, so test such code as a program with `slpviz test`.

    Args:
        function: The compressor. It takes bytes, and returns an SLP, `(rules, start)` as `from_rules` takes them,
            or a grammar file's content as str or bytes.
        expect: "repair" or "sequitur", to fail also on a grammar that breaks that algorithm's invariants.
            "repair-overlapping" is for a Re-Pair that counts two pairs in `aaa`, as most programs do.
        seconds: How long the whole test may take. It ends sooner if the inputs run out.
        seed: Fixes the generated inputs and their order.
        inputs: Texts of your own to try as well, each as bytes or as a file's path.
        alphabet: Keeps the generated inputs to "ascii", "printable", "dna", or the letters given, such as "01".
        format: The format or binary layout of the returned content, if it is not detected.
        save: The folder in which failing inputs are kept, to be tried first next time. None keeps none.
        min_length: No input has fewer bytes than this. Pass 1 if the function does not take the empty text.

    Returns:
        A `CompressorResult`, which is true if no input failed and prints as a report. In a test, write
        `assert result.ok, result`. Each of its `failures` has a `kind`, the shrunk `input`, `findings` that
        explain it, and code to `reproduce` it. `tried` and `notes` say how far the test got.

    Raises:
        SlpError: If an argument is invalid, one of `inputs` cannot be read, the function returns something that
            is no grammar before it has returned any rules, or `seconds` is too short to judge any input.

    Example:
        This compressor writes only a start rule, and loses any "b" at the end of the text.

        >>> result = check_compressor(lambda data: ({}, list(data.rstrip(b"b"))), seconds=2, save=None)
        >>> result.ok
        False
        >>> result.failures[0].kind, result.failures[0].input
        ('wrong-text', b'b')
    """
    return Session(
        Function(function), expect, seconds, seed, inputs, alphabet, format, save, min_length
    ).run()


class Session:
    """One test of a function or a program. The arguments mean what they do in `check_compressor`."""

    def __init__(
        self,
        subject: Subject,
        expect: str | None,
        seconds: float,
        seed: int,
        user_texts: Texts,
        alphabet: str | bytes | None,
        format: str | None,
        save: str | os.PathLike[str] | None,
        min_length: int,
    ) -> None:
        if not isinstance(seconds, int | float) or not 0 < seconds < math.inf:
            raise SlpError(f"seconds must be a number above 0, not {seconds!r:.40}")
        self._seconds = seconds
        self._seed = whole_number(seed, "seed")
        check_invariants = invariants.check_for_family(expect)
        self._alphabet = test_inputs.parse_alphabet(alphabet)
        self._min_length = test_inputs.checked_min_length(min_length)
        self._user_texts = _load_texts(user_texts)
        self._runner = Runner(subject, seconds, check_invariants, self._alphabet, self._min_length, format)
        self._saved = SavedInputs(save, subject.name)
        self._collector = FailureCollector(self._runner, self._saved, expect)
        self._tried: dict[str, Tried] = {}  # by family
        self._too_slow_sizes: dict[str, int] = {}  # by family, the size from which there is no time
        self._was_time_up = False

    @progress.doing(ACTIVITY)
    def run(self) -> CompressorResult:
        """Try the saved inputs and then the scheduled ones, and return what was found."""
        saved = (Input(_SAVED_FAMILY, data) for data in self._saved.load() if len(data) >= self._min_length)
        scheduled = test_inputs.schedule(
            self._seed, self._user_texts, self._alphabet, self._min_length, self._runner.size_of
        )
        queue = itertools.chain(saved, scheduled)
        first = next(queue)
        if self._runner.calibrate(first.data):
            is_complete = self._search(itertools.chain([first], queue))
            self._was_time_up = not is_complete and self._runner.seconds_left <= 0
        else:
            message = f"no run ended in {self._seconds:g} s. If it is only slow, give it more seconds."
            fault = timeout_fault(message, self._runner.last_stopped_in)
            self._collector.report(first.data, fault, origin=first.family)
        return self._result()

    def _search(self, queue: Iterator[Input]) -> bool:
        """Try the inputs, leaving those that promise to be slow for last. Return whether the end was reached."""
        postponed = []
        for test_input in queue:
            if self._must_stop():
                return False
            if self._is_known_too_slow(test_input):
                continue
            if self._is_expected_within(test_input, _POSTPONE_FROM_SHARE):
                self._try(test_input)
            else:
                postponed.append(test_input)

        for test_input in postponed:
            if self._must_stop():
                return False
            if self._is_known_too_slow(test_input):
                continue
            if self._is_expected_within(test_input, _MAX_INPUT_SHARE):
                self._try(test_input)
            else:
                self._too_slow_sizes[test_input.family] = len(test_input.data)
        return True

    def _must_stop(self) -> bool:
        return self._runner.seconds_left <= 0 or self._collector.has_seen_enough

    def _is_known_too_slow(self, test_input: Input) -> bool:
        return len(test_input.data) >= self._too_slow_sizes.get(test_input.family, math.inf)

    def _is_expected_within(self, test_input: Input, share_of_time_left: float) -> bool:
        estimate = self._runner.times.estimate(test_input.family, len(test_input.data))
        return estimate < self._runner.seconds_left * share_of_time_left

    def _try(self, test_input: Input) -> None:
        """Run one input, count it as tried, and hand it to the collector if it fails.

        If there is no time to finish it, its family's inputs of this size or more are skipped from then on.
        """
        family, data = test_input
        try:
            fault = self._runner.judge(data, self._runner.seconds_left * _MAX_INPUT_SHARE, family)
        except OutOfTime:
            if self._runner.seconds_left > 0:  # otherwise the test is over, and the size is not to blame
                self._too_slow_sizes.setdefault(family, len(data))
            return
        tried = self._tried.get(family, _NOTHING_TRIED)
        self._tried[family] = Tried(tried.inputs + 1, max(tried.largest, len(data)))
        self._collector.add(test_input, fault)

    def _result(self) -> CompressorResult:
        failures = self._collector.explained_failures()
        if not failures and not self._tried:
            raise SlpError(f"no input was tried to its end in {self._seconds:g} s; give it more seconds")
        notes = [*self._collector.notes, *self._notes_on_untried_inputs(has_failed=bool(failures))]
        if len(failures) > 1 and not self._collector.evidence.has_any_passed:
            # When everything fails in one way, the empty text is no special case and needs no report of its own.
            if not failures[0].input and failures[0].kind == failures[1].kind:
                del failures[0]
            notes.append(
                "no input passed, so look first at how the compressor is called and how its output is read."
            )
        return CompressorResult(
            ok=not failures,
            failures=tuple(failures),
            tried=self._tried,
            most_rules=self._runner.most_rules,
            notes=tuple(dict.fromkeys(notes)),
            seed=self._seed,
            seconds=self._runner.seconds_used,
        )

    def _notes_on_untried_inputs(self, has_failed: bool) -> Iterator[str]:
        """Yield a sentence for each gap in the test, so that a pass does not claim too much."""
        if self._was_time_up:
            yield "the time was up before all inputs were tried."
        if self._too_slow_sizes:
            sizes = "; ".join(
                f"{family} from {counted(size, 'byte')}" for family, size in self._too_slow_sizes.items()
            )
            yield f"there was no time for larger inputs, so a hang on them would not show: {sizes}."
        text_count = len(self._user_texts)
        short_count = sum(len(text) < self._min_length for text in self._user_texts)
        if short_count:
            yield f"the minimum length left out {short_count:,} of your {counted(text_count, 'file')}."
        untried_count = text_count - short_count - self._tried.get(USER_FAMILY, _NOTHING_TRIED).inputs
        if untried_count > 0:
            yield f"{untried_count:,} of your {counted(text_count, 'file')} could not be tried in the time."
        untried_families = [family for family in GENERATED_FAMILIES if family not in self._tried]
        if untried_families and not has_failed:
            yield f"there was no time for {'; '.join(untried_families)}."


def _load_texts(texts: Texts) -> list[bytes]:
    """Return the content of the user's texts. A single text may stand in place of a list."""
    if isinstance(texts, bytes | str | os.PathLike):
        return [_load_text(texts)]
    return [_load_text(text) for text in texts]


def _load_text(text: object) -> bytes:
    if isinstance(text, str | os.PathLike):
        return read_file(Path(text))
    if not isinstance(text, bytes | bytearray):
        raise SlpError(f"an input is bytes or a file's path, not a {type(text).__name__}")
    return bytes(text)
