import io
import json
from xml.etree import ElementTree

import networkx as nx
import pytest

import slpviz
from slpviz.analysis import Analysis
from slpviz.analysis.selection import CHOSEN, parse_selector
from slpviz.drawing import STAGES, palette, render, steps
from slpviz.drawing.scene import short_name
from slpviz.drawing.trie import trie_scene
from slpviz.formats.samples import samples
from slpviz.stages.curve import size_curve
from slpviz.support.integers import brief
from tests import real_files, reference

ENGLISH = real_files.FOLDER / "sequitur" / "english.txt.seq"


def texts_in(svg):
    """(x, y, text) of every label; parsing also shows that the SVG is well formed."""
    labels = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return [(float(label.get("x")), float(label.get("y")), label.text) for label in labels]


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("a::b", "a::b"),
        ("a\\Nb\\", "a\\Nb\\"),
        ("\\n\\G\\l", "\\n\\G\\l"),
        ("<a> <b>", "<a>␣<b>"),
        ("&lt;&#65;", "&lt;&#65;"),
        ("\"'`]]>", "\"'`]]>"),
        ("\0\x01\x1b\n\ufffe", "‹00›‹01›‹1B›↵‹FFFE›"),
        ("漢字", "漢字"),
    ],
)
def test_texts_and_names_draw_as_themselves(text, shown):
    slp = reference.slp_of({"S": text})
    assert shown in [label for _, _, label in texts_in(slpviz.draw(slp, "dag").render())]
    labels = texts_in(slpviz.draw(slp, "tree").render())
    row = [y for _, y, label in labels if label == slp.alphabet.show_symbol(ord(text[0]))][-1]
    assert "".join(label for _, y, label in sorted(labels) if abs(y - row) < 6) == shown
    named = reference.slp_of({text: "ab"})
    for stage in STAGES:
        drawing = slpviz.draw(named, stage, 2)
        assert shown.replace("␣", " ").replace("↵", " ") in [
            label for _, _, label in texts_in(drawing.render())
        ]
        assert nx.read_graphml(io.BytesIO(slpviz.draw(slp, stage, 2).render("graphml")))


@pytest.mark.parametrize("name", samples())
@pytest.mark.parametrize("stage", STAGES)
def test_every_sample_in_every_format(name, stage):
    drawing = slpviz.draw(slpviz.sample(name), stage, 3, select="position:4")
    assert len(texts_in(drawing.render("svg"))) > 5
    assert drawing.render("png").startswith(b"\x89PNG")
    assert drawing.render("pdf").startswith(b"%PDF")
    assert drawing.render("dot").startswith(b"digraph")
    assert 1 < len(nx.read_graphml(io.BytesIO(drawing.render("graphml")))) < 200
    assert drawing._repr_svg_().startswith("<svg")
    assert drawing.left_out or name != "huge"


def test_graphml_keeps_long_numbers_exact():
    slp = slpviz.sample("huge")
    graph = nx.read_graphml(io.BytesIO(slpviz.draw(slp, "tree").render("graphml")))
    assert int(graph.nodes[graph.graph["root"]]["end"]) == slp.length


def test_a_jump_to_10_to_the_30():
    slp = slpviz.sample("huge")
    drawing = slpviz.draw(slp, "tree", 3, select="position:10^30")
    graph = nx.read_graphml(io.BytesIO(drawing.render("graphml")))
    leaves = {int(node["start"]): node["symbol"] for _, node in graph.nodes(data=True) if "symbol" in node}
    assert "".join(leaves[10**30 + k] for k in range(3)) == slp.expand(10**30, 3)


def test_a_gram_lights_up_paths_that_spell_it():
    scene = trie_scene(parse_selector(Analysis(slpviz.sample("paper"), 3), "gram:bab"), for_export=False)
    # b (X4), ab (X6); and b (X4), ab (X7)
    assert {id for id, mark in scene.marks().items() if mark == CHOSEN} == {
        "c4-0",
        "c6-0",
        "c6-1",
        "c7-0",
        "c7-1",
    }


def test_every_edge_has_two_overlapping_windows():
    for seed in range(60):
        slp = reference.random_slp(seed)
        for source, target in reference.neighbor_edges(slp, 3):
            (start, first), (after, second) = parse_selector(
                Analysis(slp, 3), f"edge:{source} {target}"
            ).windows
            stabbers = reference.stabbers(slp, 3)
            assert (stabbers[start - 1][0], stabbers[start][0], after) == (source, target, start + 1)
            assert (slp.name(first.rule), slp.name(second.rule)) == (source, target)


@pytest.mark.parametrize("merged", [True, False])
def test_the_steps_build_the_whole_trie_and_reach_the_counts(merged):
    for name in ("paper", "thue-morse", "dna", "lz78"):
        analysis = Analysis(slpviz.sample(name), 3)
        script = steps.script(analysis, counting=False, merged=merged)
        added = {id for step in script.steps[:-1] for id in step.adds}
        assert added >= {*script.trie.items, *(id for id in script.neighbors.items if id[0] == "r")}
        assert sum(id[0] == "e" for id in added) == analysis.stats.vertices  # a spanning tree, with the dummy
        counted = steps.script(analysis, counting=True, merged=merged).steps
        assert all(f"{gram}: {times}" in counted[-1].state for gram, times in analysis.counts.most_common(3))
        assert json.dumps(script.steps)


def test_a_still_of_a_step_leaves_out_what_is_not_built_yet():
    analysis = Analysis(slpviz.sample("paper"), 3)
    early, late = (steps.script(analysis, False, True, export_step=at).trie for at in (7, 17))
    names = [
        {label for _, _, label in texts_in(render.render_scene(scene, "svg"))} for scene in (early, late)
    ]
    assert [sorted(shown & {"X4", "X5", "X6", "X7"}) for shown in names] == [["X4"], ["X4", "X5", "X6", "X7"]]


def test_where_sum_t_overtakes_the_text():
    assert size_curve(slpviz.sample("paper")).overtaking_q == 3
    assert 10**40 < size_curve(slpviz.sample("huge")).overtaking_q < 10**41
    slp = reference.fibonacci(17)
    assert size_curve(slp).overtaking_q == next(
        q for q in range(2, 999) if slpviz.stats(slp, q).sum_t > slp.length
    )


@pytest.mark.parametrize("name", ["paper", "rhyme", "huge"])
def test_the_map_is_exported(name):
    drawing = slpviz.draw(slp := slpviz.sample(name), "map", select="text:a")
    labels = [
        "".join(label.itertext())
        for label in ElementTree.fromstring(drawing.render()).iter("{http://www.w3.org/2000/svg}text")
    ]
    assert any(label.startswith(f"{slp.name(slp.root)}  ") for label in labels)
    assert f"Found: {brief(slpviz.count_gram(slp, 'a'))} places" in " ".join(labels)
    assert (drawing.render("png")[:4], drawing.render("pdf")[:4]) == (b"\x89PNG", b"%PDF")
    with pytest.raises(slpviz.SlpError, match="not as 'dot'"):
        drawing.render("dot")


def test_a_parent_and_its_child_differ_in_colour():
    for slp in [*map(slpviz.sample, samples()), *map(reference.random_slp, range(100)), slpviz.load(ENGLISH)]:
        for rule in range(len(slp.terminals), slp.rule_count):
            side = slp.written.body(slp.origin[rule]) if not slp.cut[rule] else []
            children = [
                *slp.children(rule),
                *(slp.rule_of[s] for s in side if s >= 0 and slp.rule_of[s] >= 0),
            ]
            assert palette.fill(slp, rule) not in [palette.fill(slp, child) for child in children]


def test_different_rules_never_look_the_same():
    tree = slpviz.derivation_tree(slp := slpviz.sample("dna"))
    assert {label for _, _, label in texts_in(slpviz.draw(slp).render())} >= {
        name for name, _ in tree if name
    }
    assert short_name("a" * 20 + "1" + "a" * 20) != short_name("a" * 20 + "2" + "a" * 20)


def test_a_tree_with_no_selection_shows_more_than_a_short_first_rule():
    slp = slpviz.parse(f'S -> "ab" L "{"cdefghijklmnopqrstuvwxyz" * 2}"\nL -> "xy"^40')
    assert "over positions 1 to 2." not in slpviz.draw(slp, select=None).left_out
    assert "over positions 1 to 2." in slpviz.draw(slp, "tree", 2, select="position:1").left_out
