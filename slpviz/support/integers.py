"""Integers of any size, to and from text. Python's own conversions stop at 4,300 digits."""

import math
import operator
import re
from decimal import Decimal
from typing import Any

from slpviz.support.errors import SlpError

_BITS_PER_DIGIT = 3.33  # log2(10), rounded up


def whole_number(value: Any, what: str) -> int:
    """Convert any kind of integer to Python's own, since NumPy's would wrap. `what` names it in the error."""
    try:
        return operator.index(value)
    except TypeError:
        raise SlpError(f"{what} must be a whole number, not {value!r}") from None


def digits(value: int) -> str:
    """Format every digit, with no separators."""
    return str(value) if abs(value) < 1 << 64 else str(Decimal(value))


def grouped(value: int) -> str:
    """Format every digit, in groups of three.

    >>> grouped(1234567)
    '1,234,567'
    """
    return f"{Decimal(int(value)):,}"


def brief(value: int, max_digits: int = 15) -> str:
    """Format a number for a sentence or a label: exactly if it is short, and otherwise marked as rounded.

    >>> brief(1234567), brief(2**100)
    ('1,234,567', '≈1.27e30')
    """
    if abs(value) < 10**max_digits:
        return grouped(value)
    return f"≈{Decimal(int(value)):.2e}".replace("e+", "e")


def counted(value: int, noun: str, plural: str | None = None) -> str:
    """Format a number with its noun, in the singular or the plural.

    >>> counted(1, "rule"), counted(1200, "rule")
    ('1 rule', '1,200 rules')
    """
    if value != 1:
        noun = plural or f"{noun}s"
    return f"{brief(value)} {noun}"


def parse_integer(text: str, what: str, max_digits: int = 100_000) -> int:
    """Parse a whole number as people type it. `what` names it in the error.

    >>> [parse_integer(t, "q") for t in ("12", "1,000", "10^3", "2**10", "1e3")]
    [12, 1000, 1000, 1024, 1000]
    """
    typed = text.strip()
    is_written_out = re.fullmatch(r"[+-]?([0-9]+|[0-9]{1,3}([,_ ][0-9]{3})+)", typed)
    if is_written_out and len(typed) <= 2 * max_digits:  # twice, to leave room for separators
        return int(Decimal(re.sub("[,_ ]", "", typed)))
    if power := re.fullmatch(r"([0-9]{1,9}) *(\^|\*\*|[eE]) *([0-9]{1,9})", typed):
        if power[2] in "eE":
            factor, base = int(power[1]), 10
        else:
            factor, base = 1, int(power[1])
        exponent = int(power[3])
        if (base.bit_length() - 1) * exponent > _BITS_PER_DIGIT * max_digits:
            raise SlpError(f"{what} is too large: {typed}")
        return factor * base**exponent
    raise SlpError(f"{what} must be a whole number such as 12, 1,000 or 10^30, not {typed[:40]!r}")


def percent(fraction: float) -> str:
    """Format a fraction as a percentage, without rounding a small share to nothing or a large one to all.

    For a share of a text that may be vast, use `percent_of`, since the quotient can round to exactly 1.

    >>> percent(0.308), percent(0.9999), percent(0.0001), percent(0), percent(1.0)
    ('30.8%', '>99.9%', '<0.1%', '0.0%', '100%')
    """
    if fraction == 1:
        return "100%"
    if fraction > 0.999:
        return ">99.9%"
    if 0 < fraction < 0.001:
        return "<0.1%"
    return f"{fraction:.1%}"


def percent_of(part: int, whole: int) -> str:
    """Format `part / whole` as `percent` does. It is 100% only for all, and 0.0% only for nothing.

    >>> percent_of(10**60 - 1, 10**60), percent_of(7, 7), percent_of(1, 10**400), percent_of(0, 0)
    ('>99.9%', '100%', '<0.1%', '0.0%')
    """
    fraction = part / whole if whole else 0.0
    if 0 < part < whole:  # the division may have rounded to 0 or to 1
        fraction = min(max(fraction, math.nextafter(0, 1)), math.nextafter(1, 0))
    return percent(fraction)


def subtraction(a: int, b: int) -> str:
    """Format the subtraction that stands before a result, or nothing if rounding would make nonsense of it.

    >>> subtraction(13, 4), subtraction(10**30, 4)
    ('13 − 4 = ', '')
    """
    return "" if "≈" in brief(a) else f"{brief(a)} − {brief(b)} = "
