"""Graphviz's SVG as TikZ, for any LaTeX engine and with no package but TikZ itself.

Its JSON would be easier to read, but Graphviz crashes on writing some tables that way.
"""

import contextlib
import functools
import re
import unicodedata
from collections.abc import Iterator
from xml.etree import ElementTree

from PIL import ImageColor, ImageFont

_ON_A_PAGE, _ALONE = (
    (340, 520),
    (8000, 8000),
)  # points: an article's text, and half of TeX's largest dimension
_ASCII = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    "\\": r"\textbackslash",
    "~": r"\textasciitilde",
    "^": r"\textasciicircum",
    "<": r"\textless",
    ">": r"\textgreater",
    "|": r"\textbar",
    '"': r"\ttfamily\char34",
    " ": "\\ ",
    "\xa0": "\\ ",
}
_MATHS = {
    "×": r"\times", "│": "|", "→": r"\to", "←": r"\gets", "↵": r"\hookleftarrow", "⇥": r"\to|", "≈": r"\approx",
    "−": "-", "≥": r"\ge", "≤": r"\le", "ᵢ": "_i", "Σ": r"\Sigma", "δ": r"\delta", "ε": r"\varepsilon", "ℓ": r"\ell",
    "·": r"\cdot", "▢": r"\sqcap\llap{$\sqcup$}", "❏": r"\sqcap\llap{$\sqcup$}",
    "⬚": r"\sqcup", "▣": r"\rule{1ex}{1ex}",
}  # fmt: skip
_TEXT = {
    "…": r"\dots", "␣": r"\textvisiblespace", "—": "---", "–": "--", "“": "``", "”": "''", "‘": "`", "’": "'",
    "ß": r"\ss", "æ": r"\ae", "Æ": r"\AE", "ø": r"\o", "Ø": r"\O", "œ": r"\oe", "ł": r"\l", "Ł": r"\L",
}  # fmt: skip
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_DASHES = {None: "solid", "1,5": "densely dotted"}


def picture(svg: str, room: tuple[int, int] = _ON_A_PAGE) -> str:
    root = ElementTree.fromstring(svg)
    width, height, scale = _size(root, room)
    shift = re.search(r"translate\((\S+) (\S+)\)", root[0].attrib["transform"])
    assert shift
    frame = f"x=1bp, y=-1bp, shift={{({float(shift[1]) * scale:.2f},{float(shift[2]) * scale:.2f})}}"
    lines = [
        r"\begin{tikzpicture}[scale=1, transform shape]",
        rf"\useasboundingbox (0,0) rectangle ({width:.1f}bp,-{height:.1f}bp);",
    ]
    lines.append(rf"\begin{{scope}}[{frame}]")
    for part in root[0]:
        if part.tag.endswith("}text"):  # the caption
            lines += _text(part, scale, centred=False)
        elif part.tag.endswith("}g"):
            lines += (line for shape in part.iter() for line in _commands(shape, scale))
    return "\n".join([*lines, r"\end{scope}", r"\end{tikzpicture}", ""])


def document(svg: str) -> str:
    """On a page of its own size."""
    width, height, _ = _size(ElementTree.fromstring(svg), _ALONE)
    page = f"paperwidth={width + 2:.0f}bp, paperheight={height + 2:.0f}bp, margin=0bp"
    opening = [
        r"\documentclass{article}",
        rf"\usepackage[{page}]{{geometry}}",
        r"\usepackage{tikz}",
        r"\pagestyle{empty}",
    ]
    return "\n".join([*opening, r"\begin{document}\noindent", picture(svg, _ALONE) + r"\end{document}", ""])


def spelled(character: str) -> str | None:
    """In braces, so that it forms no ligature and takes no argument; None if plain LaTeX has no such character."""
    if character.isascii() and character.isalnum():
        return character
    if character in _MATHS:
        return f"{{${_MATHS[character]}$}}"
    if character in _ASCII or character in _TEXT or (character.isascii() and character.isprintable()):
        return f"{{{(_ASCII | _TEXT).get(character, character)}}}{{}}"
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return None


def _size(root: ElementTree.Element, room: tuple[int, int]) -> tuple[float, float, float]:
    width, height = map(float, root.attrib["viewBox"].split()[2:])
    scale = min(1, room[0] / width, room[1] / height)
    return width * scale, height * scale, scale


def _commands(shape: ElementTree.Element, scale: float) -> Iterator[str]:
    kind, get = shape.tag.rpartition("}")[2], shape.get

    def points(written: str) -> list[str]:
        return [
            f"({float(x) * scale:.2f},{float(y) * scale:.2f})"
            for x, y in re.findall(r"([-\d.]+),([-\d.]+)", written)
        ]

    dashes = _DASHES.get(get("stroke-dasharray"), "dashed")
    look = f"draw={_colour(get('stroke'))}, fill={_colour(get('fill'))}, {dashes}"
    path = rf"\path[{look}, line width={float(get('stroke-width', 1)) * scale:.2f}bp]"
    if kind in ("polygon", "polyline"):
        yield f"{path} {' -- '.join(points(get('points', '')))}{' -- cycle' * (kind == 'polygon')};"
    elif kind == "path":  # one move, and then only curves
        first, *rest = points(get("d", ""))
        curves = (" .. controls {} and {} .. {}".format(*rest[at : at + 3]) for at in range(0, len(rest), 3))
        yield f"{path} {first}{''.join(curves)};"
    elif kind == "ellipse":
        centre, radii = points(f"{get('cx')},{get('cy')} {get('rx')},{get('ry')}")
        yield f"{path} {centre} ellipse {radii.replace(',', ' and ')};"
    elif kind == "text":
        yield from _text(shape, scale, centred=True)


def _text(shape: ElementTree.Element, scale: float, centred: bool) -> Iterator[str]:
    """LaTeX's letters are narrower than those that were laid out, so a label keeps its middle and not its start."""
    content, is_mono = shape.text or "", "Mono" in shape.get("font-family", "")
    x, y, size = (float(shape.attrib[key]) * scale for key in ("x", "y", "font-size"))
    half, colour = _font(is_mono).getlength(content) * size / 200, _colour(shape.get("fill", "black"))
    x += half * (centred - (shape.get("text-anchor") == "middle"))
    where = f"anchor={'base' if centred else 'base west'}, inner sep=0, scale={size / 10:.3f}"
    font = r"\fontsize{10}{10}" + (r"\ttfamily" if is_mono else r"\sffamily")
    text = "".join(spelled(each) or rf"{{\tiny U+{ord(each):04X}}}" for each in content)
    if content.strip():
        yield rf"\node[{where}, text={colour}, font={font}] at ({x:.2f},{y:.2f}) {{{text}}};"
    if shape.get("text-decoration") == "line-through":
        yield rf"\draw[draw={colour}] ({x - half:.2f},{y - size / 4:.2f}) -- ++({2 * half:.2f},0);"


@functools.cache
def _font(is_mono: bool) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """What Graphviz measured with, or something like it, at 100 points."""
    for name in (
        ("DejaVuSansMono.ttf", "Menlo.ttc", "consola.ttf") if is_mono else ("DejaVuSans.ttf", "Verdana.ttf")
    ):
        with contextlib.suppress(OSError):
            return ImageFont.truetype(name, 100)
    return ImageFont.load_default(100)


def _colour(name: str | None) -> str:
    if name in (None, "none", "transparent"):
        return "none"
    return "{{rgb,255:red,{};green,{};blue,{}}}".format(*ImageColor.getrgb(name or ""))
