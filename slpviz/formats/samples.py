"""The inputs that ship with slpviz: the *samples*, which are grammars, and the *examples*, which are plain files."""

import functools
from pathlib import Path

from slpviz.formats.file_sets import FileSet, of_paths
from slpviz.formats.source import Source
from slpviz.support.errors import SlpError


@functools.cache
def samples() -> dict[str, str]:
    """Return each sample's rules by its name. The paper's example comes first, and the rest are sorted."""
    package = Path(__file__).parents[1]
    in_wheel = package / "sample_grammars"
    in_checkout = package.parent / "sample_grammars"
    folder = next(folder for folder in (in_wheel, in_checkout) if folder.is_dir())
    files = sorted(folder.glob("*.slp"), key=lambda file: (file.stem != "paper", file.stem))
    return {file.stem: file.read_text(encoding="utf-8") for file in files}


def sample_text(name: str) -> str:
    """Return the rules of one sample, as they stand in its file."""
    if name not in samples():
        raise SlpError(f"there is no sample {name[:40]!r}; choose from {', '.join(samples())}")
    return samples()[name]


def example_source(name: str) -> Source | FileSet:
    """Return one of the plain files or folders that the first screen offers."""
    path = example_path(name)
    return of_paths([str(path)]) if path.is_dir() else Source(name, path.read_bytes())


def example_path(name: str) -> Path:
    files = {file.name: file for file in sorted((Path(__file__).parents[1] / "examples").iterdir())}
    if name not in files:
        raise SlpError(f"there is no example {name[:40]!r}; choose from {', '.join(files)}")
    return files[name]
