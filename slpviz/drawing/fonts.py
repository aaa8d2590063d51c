"""Which characters an export cannot show. A browser finds its own fonts for SVG; PNG and PDF use this machine's."""

import functools
import html
import subprocess
import unicodedata

from slpviz.drawing import tikz

_NAMED = 6
_IN_MOST_FONTS = 0x250  # the Latin alphabets end here


def notice(markup: str, format: str) -> str:
    """For a picture's DOT or SVG. Empty if all is well."""
    used = sorted(each for each in set(html.unescape(markup)) if unicodedata.category(each)[0] not in "CZ")
    if format in ("tikz", "tex"):
        missing = [each for each in used if tikz.spelled(each) is None]
        return f"Plain LaTeX has no {_listed(missing)}, so TikZ shows the code points." * bool(missing)
    if format not in ("png", "pdf"):
        return ""
    if (covered := _covered()) is None:
        rare = [each for each in used if ord(each) >= _IN_MOST_FONTS and tikz.spelled(each) is None]
        return f"Without fc-list, slpviz cannot tell if this machine has a font for {_listed(rare)}." * bool(
            rare
        )
    missing = [each for each in used if not any(ord(each) in span for span in covered)]
    advice = "so PNG and PDF show boxes instead. Install one, such as Noto, or use SVG."
    return f"This machine has no font for {_listed(missing)}, {advice}" * bool(missing)


@functools.cache
def _covered() -> frozenset[range] | None:
    """The code points of all installed fonts, from Fontconfig."""
    try:
        listed = subprocess.run(
            ["fc-list", "-f", "%{charset} "], capture_output=True, check=True, timeout=60
        ).stdout
    except (OSError, subprocess.SubprocessError):
        return None
    ends = (span.split(b"-") for span in set(listed.split()))
    return frozenset(range(int(span[0], 16), int(span[-1], 16) + 1) for span in ends)


def _listed(characters: list[str]) -> str:
    named = ", ".join(f"{each} (U+{ord(each):04X})" for each in characters[:_NAMED])
    return named + f" and {len(characters) - _NAMED} more" * (len(characters) > _NAMED)
