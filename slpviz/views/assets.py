"""The viewer's styles and scripts, joined into the one stylesheet and the one script that a shell mounts."""

import re

from slpviz.views.blocks import read_static, stylesheet

_STYLES = ("viewer", "map", "repeats", "heat_map", "lesson", "first_screen", "help", "presenting", "narrow")
_SCRIPTS = (
    "address",
    "morph",
    "pinch",
    "graph",
    "stepper",
    "tip",
    "map",
    "reader",
    "heat_map",
    "figure",
    "exhibit",
    "lesson",
    "presenter",
    "charts",
    "viewer",
)


def styles(*shell_styles: str) -> str:
    """Return the viewer's CSS, followed by these files of `static/`, which are named without their suffix."""
    return stylesheet() + "".join(read_static(f"{name}.css") for name in (*_STYLES, *shell_styles))


def script(*shell_scripts: str) -> str:
    """Return one JavaScript module: the viewer's scripts, followed by these files of `static/`.

    The files import only each other, so their import lines are removed.
    """
    source = "\n".join(read_static(f"{name}.js") for name in (*_SCRIPTS, *shell_scripts))
    return re.sub("^import .*", "", source, flags=re.MULTILINE)
