"""The viewer's styles and scripts, as every shell mounts them."""

import re

from slpviz.views.blocks import static, stylesheet

_STYLES = ("viewer", "map", "lesson", "presenting", "narrow")
_SCRIPTS = (
    "address",
    "morph",
    "pinch",
    "graph",
    "stepper",
    "tip",
    "map",
    "reader",
    "lesson",
    "presenter",
    "viewer",
)


def styles(*shell: str) -> str:
    return stylesheet() + "".join(static(f"{name}.css") for name in (*_STYLES, *shell))


def script(*shell: str) -> str:
    """One module: the viewer's scripts and then a shell's own, less their imports."""
    whole = "\n".join(static(f"{name}.js") for name in (*_SCRIPTS, *shell))
    return re.sub("^import .*", "", whole, flags=re.MULTILINE)
