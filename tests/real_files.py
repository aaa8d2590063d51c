"""The real compressors' files under data/, each with the text that it was made from."""

import re
from pathlib import Path

FOLDER = Path(__file__).parent / "data" / "grammars"
ALL = {
    file: file.with_name(match[1])
    for file in sorted(FOLDER.rglob("*"))
    if (match := re.fullmatch(r"(.*?\.(txt|bin))\..+", file.name)) and file.suffix != ".C"
}
SOUND = {file: text for file, text in ALL.items() if file.parent.name != "lossy"}


def short(file):
    return str(file.relative_to(FOLDER))


def format_for(file):
    """Nothing in these files tells integers up to 255 from bytes."""
    return "navarro-int" if "max255" in file.name else None
