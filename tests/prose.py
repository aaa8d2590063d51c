"""Real prose of some tens of kilobytes, and ways to open each kind of file that slpviz writes about it."""

import csv
import io
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pygraphviz
import pypdf
from PIL import Image

_PAGES = sorted((Path(__file__).parents[1] / "docs").glob("*.md"))
# Our own manual has what made-up texts lack: thousands of q-grams, runs of blanks, signs and several scripts.
TEXT = "".join(page.read_text("utf-8") for page in _PAGES)[:40_000]


def without_marks(shown):
    """What a reader of the manual would do to get a text back from a table or a CSV cell."""
    plain = shown.translate(str.maketrans("␣↵⇥", " \n\t", "◌"))
    return re.sub("‹([0-9A-F]+)›", lambda code: chr(int(code[1], 16)), plain)


def csv_rows(data):
    return list(csv.DictReader(io.StringIO(data.decode())))


def assert_opens(name, data):
    """Open a file as its suffix says, with a library that did not write it, and see that it is not empty."""
    assert _CONTENT[Path(name).suffix](data), name


def _words_of_tikz(data):
    picture = re.search(rb"\\begin\{tikzpicture\}(.*)\\end\{tikzpicture\}", data, re.DOTALL)
    return re.findall(rb"\\node", picture[1])


_CONTENT = {
    ".svg": lambda data: ElementTree.fromstring(data).findall(".//{*}text"),
    ".png": lambda data: len(set(Image.open(io.BytesIO(data)).convert("L").getextrema())) > 1,
    ".pdf": lambda data: pypdf.PdfReader(io.BytesIO(data)).pages[0].extract_text().strip(),
    ".tikz": _words_of_tikz,
    ".tex": lambda data: rb"\documentclass" in data and _words_of_tikz(data),
    ".dot": lambda data: pygraphviz.AGraph(string=data.decode()).nodes(),
    ".graphml": lambda data: nx.parse_graphml(data.decode()).nodes,
    ".html": lambda data: data.startswith(b"<!doctype html>") and data.rstrip().endswith(b"</html>"),
    ".json": json.loads,
    ".csv": csv_rows,
}
