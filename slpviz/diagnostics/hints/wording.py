"""A hint states what was seen. It is called certain only if acting on it was seen to mend the whole text."""

from slpviz.support.errors import Finding


def hint(code: str, seen: str, cause: str = "", certain: bool = False) -> Finding:
    proof = " Undoing that mends the whole text." if certain else ""
    guess = f" Look for {cause}." if cause else ""
    return Finding("notice", f"hint-{code}", f"{seen}.{proof}{guess}", certain=certain)


def share(some: int, total: int) -> str:
    """
    >>> share(5, 5), share(9, 10)
    ('all 5 differences', '9 of 10 differences')
    """
    if some < total:
        return f"{some:,} of {total:,} differences"
    return {1: "the one difference", 2: "both differences"}.get(total, f"all {total:,} differences")


def near_power_of_two(value: int, tolerance: int = 2, least: int = 256) -> int | None:
    """
    >>> near_power_of_two(4095), near_power_of_two(4000)
    (4096, None)
    """
    power = 1 << max(value + tolerance, 1).bit_length() - 1
    return power if power >= least and abs(value - power) <= tolerance else None
