"""Input that would exhaust the machine is refused, here under a cap of 3 GB and 60 seconds of processor."""

import gzip
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from slpviz.support import limits

resource = pytest.importorskip("resource")
DOUBLING_60 = b"S -> a^%d" % 2**60


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, 3 * 10**9))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


def million_doublings():
    return np.repeat(np.append(97, np.arange(256, 255 + 10**6)), 2).astype("<u4").tobytes()


def typed_doublings():
    return b"X0 -> a\n" + b"".join(b"X%d -> X%d X%d\n" % (k + 1, k, k) for k in range(700_000))


@pytest.mark.parametrize(
    ("make", "arguments", "said"),
    [
        (million_doublings, ["stats", "-q", "2"], "SLPVIZ_MAX_LENGTH_DIGITS"),
        (million_doublings, ["check"], "SLPVIZ_MAX_LENGTH_DIGITS"),
        (typed_doublings, ["stats", "-q", "2"], "SLPVIZ_MAX_LENGTH_DIGITS"),
        (lambda: b"S -> a^" + b"9" * 10**6, ["stats", "-q", "2"], "SLPVIZ_MAX_LENGTH_DIGITS"),
        (lambda: DOUBLING_60, ["expand"], "SLPVIZ_MAX_OUTPUT_SYMBOLS"),
        (lambda: DOUBLING_60, ["count", "-q", "3", "--method", "nsa"], "SLPVIZ_MAX_MEMORY_BYTES"),
        (lambda: DOUBLING_60, ["count", "-q", "10^9"], "SLPVIZ_MAX_Q"),
        (lambda: DOUBLING_60, ["count", "-q", "10^9", "--method", "graph"], "SLPVIZ_MAX_"),
        (lambda: DOUBLING_60, ["count", "-q", "10^7"], "MB are free"),
        (lambda: DOUBLING_60, ["draw", "--max-nodes", "1000000", "-o", "x.svg"], "SLPVIZ_MAX_DRAWN_NODES"),
        (lambda: gzip.compress(bytes(10**7)) * 3000, ["check"], "SLPVIZ_MAX_UNPACKED_BYTES"),
        (
            lambda: np.array([2**32 - 1, 2**31 + 257, 97, 98], "<u4").tobytes(),
            ["expand"],
            "2,147,483,648 rules",
        ),
        (lambda: b"2\n2147483648\n1\n97\n98\n-1\n256\n", ["expand"], "2,147,483,648 rules"),
        (lambda: b"S -> " + b"a" * 10**8, ["expand"], "SLPVIZ_MAX_LINE_BYTES"),
    ],
)
def test_refusals(make, arguments, said, tmp_path):
    (tmp_path / "g").write_bytes(make())
    command = [sys.executable, "-m", "slpviz", *arguments, "g"]
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, preexec_fn=capped, env=env)
    assert (result.returncode, result.stdout) == (2, "")
    assert said in result.stderr.splitlines()[-1]


def test_limits_are_lower_when_hosted_and_can_be_raised(run):
    arguments, rules = ("count", "-", "-q", 20_000, "--top", 0), b"S -> a^100000"
    assert (
        b"the limit is 10,000"
        in run(*arguments, stdin=rules, env=(hosted := os.environ | {"SLPVIZ_HOSTED": "1"})).stderr
    )
    assert run(*arguments, stdin=rules, env=hosted | {"SLPVIZ_MAX_Q": "10^5"}).returncode == 0


def test_the_manual_states_every_limit():
    page = (Path(__file__).parents[2] / "docs" / "limits.md").read_text("utf-8")
    for limit in [value for value in vars(limits).values() if isinstance(value, limits.Limit)]:
        assert f"| {limit.default:,} | {limit.hosted:,} | `{limit.variable}` |" in page
