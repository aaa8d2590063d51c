"""Integers of any size, to and from text. Python's own conversions stop at 4,300 digits."""

import operator
import re
from decimal import Decimal
from typing import Any

from slpviz.support.errors import SlpError


def whole_number(value: Any, what: str) -> int:
    """A Python integer from any kind, NumPy's too, whose arithmetic would wrap."""
    try:
        return operator.index(value)
    except TypeError:
        raise SlpError(f"{what} must be a whole number, not {value!r}") from None


def digits(value: int) -> str:
    """Every digit, with no separators."""
    return str(value) if abs(value) < 1 << 64 else str(Decimal(value))


def grouped(value: int) -> str:
    """Every digit, in groups of three.

    >>> grouped(1234567)
    '1,234,567'
    """
    return f"{Decimal(int(value)):,}"


def brief(value: int, most_digits: int = 15) -> str:
    """For a sentence or a label: exact while short, then marked as rounded.

    >>> brief(1234567), brief(2**100)
    ('1,234,567', '≈1.27e30')
    """
    if abs(value) < 10**most_digits:
        return grouped(value)
    return f"≈{Decimal(int(value)):.2e}".replace("e+", "e")


def counted(value: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun.

    >>> counted(1, "rule"), counted(1200, "rule")
    ('1 rule', '1,200 rules')
    """
    return f"{brief(value)} {noun if value == 1 else plural or noun + 's'}"


def parse_integer(text: str, what: str, most_digits: int = 100_000) -> int:
    """A whole number as people type it.

    >>> [parse_integer(t, "q") for t in ("12", "1,000", "10^3", "2**10", "1e3")]
    [12, 1000, 1000, 1024, 1000]
    """
    typed = text.strip()
    if re.fullmatch(r"[+-]?([0-9]+|[0-9]{1,3}([,_ ][0-9]{3})+)", typed) and len(typed) <= 2 * most_digits:
        return int(Decimal(re.sub("[,_ ]", "", typed)))
    if power := re.fullmatch(r"([0-9]{1,9}) *(\^|\*\*|[eE]) *([0-9]{1,9})", typed):
        factor, exponent = int(power[1]), int(power[3])
        factor, base = (factor, 10) if power[2] in "eE" else (1, factor)
        if (base.bit_length() - 1) * exponent <= 3.33 * most_digits:
            return factor * base**exponent
        raise SlpError(f"{what} is too large: {typed}")
    raise SlpError(f"{what} must be a whole number such as 12, 1,000 or 10^30, not {typed[:40]!r}")


def percent(fraction: float) -> str:
    """Format a fraction as a percentage that is never rounded to all or nothing.

    >>> percent(0.308), percent(0.9999), percent(0.0001), percent(0)
    ('30.8%', '>99.9%', '<0.1%', '0.0%')
    """
    return ">99.9%" if fraction > 0.999 else "<0.1%" if 0 < fraction < 0.001 else f"{fraction:.1%}"


def difference(a: int, b: int) -> str:
    """ "13 − 4 = ", to stand before the result; nothing where rounding would make nonsense of it."""
    return "" if "≈" in brief(a) else f"{brief(a)} − {brief(b)} = "
