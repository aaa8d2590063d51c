"""The colours and the tree of a heat map, and the files made of it."""

import base64
import io
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from slpviz.drawing import render
from slpviz.drawing.heat_map import FAINTEST, OPAQUE, HeatMap, show_distance
from slpviz.drawing.heat_map.document import document
from slpviz.mining.profiles.clustering import cluster


def of_points(points, rows=None):
    """The heat map of points on a line."""
    distances = np.abs(np.subtract.outer(points, points)).astype(float)
    return HeatMap(distances, cluster(distances), rows or range(len(points)))


def test_an_outlier_leaves_the_others_their_colours():
    heat_map = of_points([0, 1, 3, 7, 15, 31, 10**6])
    others = [row for row, record in enumerate(heat_map.records) if record != 6]
    among_them = heat_map.opacities[np.ix_(others, others)]
    assert len(np.unique(among_them)) == 15
    assert OPAQUE - among_them.min() > (OPAQUE - FAINTEST) / 3
    assert heat_map.opacities.min() == FAINTEST


def test_the_image_tells_each_cells_distance():
    heat_map = of_points(np.random.default_rng(0).random(60))
    image = Image.open(io.BytesIO(base64.b64decode(heat_map.image().partition(",")[2])))
    opacities = np.array(image.convert("RGBA"))[:, :, 3]
    shown = heat_map.distances_by_opacity()
    for row, column in zip(*np.triu_indices(60, 1), strict=True):
        ends = [float(end) for end in shown[opacities[row, column]].split(" to ")]
        distance = heat_map.distances[heat_map.records[row], heat_map.records[column]]
        assert ends[0] <= float(show_distance(distance)) <= ends[-1]


def test_a_zoom_keeps_the_forks_between_its_rows():
    heat_map = of_points([0, 1, 10, 11, 100, 101], rows=range(1, 5))
    assert sorted(len(join.rows) for join in heat_map.joins) == [2, 4, 6]
    assert all(join.x <= x and 0 < y < 1 for join in heat_map.joins for x, y in join.children)


@pytest.mark.parametrize(
    "points", [[0, 0, 0], [0, 1], [0, 1, 5], list(range(50)), list(range(1100))], ids=len
)
def test_a_file_is_sound_and_keeps_names_as_text(points):
    names = [f"<b>&{point}\0" for point in points]
    svg = document(of_points(points), names, "<title>")
    texts = [element.text for element in ElementTree.fromstring(svg).findall(".//{*}text")]
    assert texts[0] == "<title>"
    assert ("<b>&0‹00›" in texts) == (len(points) <= 50)
    assert "nan" not in svg.partition("base64")[0]
    assert render.convert_svg(svg, "png").startswith(b"\x89PNG")
