"""The grammars that ship with slpviz."""

import functools
from pathlib import Path

from slpviz.support.errors import SlpError


@functools.cache
def samples() -> dict[str, str]:
    """Each sample's name and text, the paper's example first."""
    package = Path(__file__).parents[1]
    # A wheel carries the folder inside the package, and a checkout beside it.
    folder = next(f for base in (package, package.parent) if (f := base / "sample_grammars").is_dir())
    files = sorted(folder.glob("*.slp"), key=lambda file: (file.stem != "paper", file.stem))
    return {file.stem: file.read_text(encoding="utf-8") for file in files}


def sample_text(name: str) -> str:
    if name not in samples():
        raise SlpError(f"there is no sample {name[:40]!r}; choose from {', '.join(samples())}")
    return samples()[name]
