"""Every view, without a browser: whatever a link holds, the page is a panel with no raw markup in it."""

import json
import random
import zlib
from base64 import urlsafe_b64encode

import pytest

from slpviz import report
from slpviz.formats.samples import samples
from slpviz.support.markup import joined
from slpviz.views import content
from slpviz.views.explore import STAGES
from slpviz.views.view import View, pack_text
from slpviz.views.workspace import Workspace
from tests import real_files

HOSTILE = '<img src=x onerror=alert(1)> -> **x** **x** "<img src=y>"\n**x** -> "<img src=z>"'
SOURCES = [
    *({"sample": name} for name in samples()),
    *(
        {"grammar": pack_text(rules)}
        for rules in (HOSTILE, 'S -> ""', "S -> a", "S -> A\nA -> A B", "S -> a^" + "9" * 400)
    ),
    {"grammar": pack_text('%symbols words\nS -> A A "x"\nA -> "<img" "b c"')},
    {"grammar": pack_text("%symbols integers\nS -> A A [7]\nA -> [4000000000] [0]")},
    *(
        {"text": pack_text("<img src=x> <img src=x>"), "algorithm": name}
        for name in ("repair", "lz77", "<img")
    ),
    {"text": pack_text("")},
    {"example": "<img src=x>", "encoding": "<img src=x>", "format": "<img src=x>", "options": "1"},
    {"text": pack_text("><img src=x>\nACGTNacgtACGT\n>\n>b\nACGTAC"), "symbols": "dna", "canonical": "1"},
    {"text": pack_text("<img a b\n\na b <img a b"), "symbols": "words", "records": "lines"},
    {"text": pack_text("\n\n\n"), "records": "lines"},
    {"grammar": pack_text('%slpviz 2\n%records 10\nS -> L^10^30\nL -> "abc\\n"')},
]
VIEWS = [
    *({"stage": stage} for stage in STAGES),
    *({"page": page} for page in ("learn", "debug", "compare", "help")),
]
_SLOW = (".png", ".tex", "steps.pdf", "interactive.html")
VALUES = [
    "",
    "0",
    "1",
    "2",
    "-5",
    "7",
    "10^30",
    "9" * 5000,
    "<img src=x>",
    "\0",
    "1-2",
    "4-8 1-3",
    "3-9",
    "../../etc/passwd",
]
SELECTIONS = [
    "rule:X4",
    "rule:S",
    "position:2",
    "position:10^30",
    "edge:X4 X6",
    "gram:aba",
    "gram:zzz",
    "gram-at:1",
    "text:<img",
    "text:a",
    "span:2-4",
    "span:1-10^30",
]
KEYS = (
    "step",
    "top",
    "toggled",
    "node",
    "from",
    "rows",
    "search",
    "min",
    "lesson",
    "tree",
    "shuffle",
    "seed",
    "finding",
    "rule",
    "with",
    "range",
    "at",
    "folds",
    "opened",
    "shortest",
    "k",
    "measure",
    "branch",
    "zoom",
    "pair",
)


def shown(parameters, workspace=None, thoroughly=False):
    view, workspace = View(parameters), workspace or Workspace()
    workspace.last_view = view
    panel = content.body(view, workspace)
    page = joined(content.header(view, workspace).body, panel.body)
    pictures = "".join(part["svg"] for part in (*panel.graphs.values(), panel.map) if part)
    assert "<img" not in page + pictures + (panel.reader or {}).get("html", "")
    assert "<img" not in (panel.heat_map or {}).get("html", "")
    assert json.dumps([panel.data(), *(chart() for chart in panel.charts if thoroughly)], allow_nan=False)
    for downloads in report.downloads(workspace.loaded(view), 3, panel).values() if thoroughly else []:
        quick = [
            each for each in downloads if not each.file_name.endswith(_SLOW) and "-bare" not in each.file_name
        ]
        assert all(download.make() or download.label == ".C" for download in quick)
    return page, panel


@pytest.mark.parametrize("source", SOURCES, ids=range(len(SOURCES)))
def test_every_view_of_every_grammar(source):
    rng, workspace = random.Random(str(source)), Workspace()
    for view in VIEWS:
        shown(source | view, workspace, thoroughly=True)
        for _ in range(12):
            forged = {key: rng.choice(VALUES) for key in rng.sample(KEYS, rng.choice([0, 1, 4]))}
            forged |= {"q": rng.choice(["1", "2", "3", "3", "13", "50", *rng.sample(VALUES, 2)])}
            forged |= {"select": rng.choice([*SELECTIONS, *rng.sample(VALUES, 2)])}
            forged |= {
                "sort": rng.choice(["rare", "gram", "position", "dup", "depth"]),
                "chains": rng.choice(["merged", "apart", ""]),
                "paint": rng.choice(["dup", ""]),
                "trie": rng.choice(["symbols", ""]),
            }
            workspace.actions = rng.choice([{}, {"answer": rng.choice(VALUES)}])
            shown(source | view | forged | {"phase": rng.choice(["count", ""])}, workspace)


def test_the_formula_for_dup_multiplies_spare_copies_by_labels():
    # A = abc and B = AA have the labels "c" and "ab". A occurs 8 times and B 4 times.
    page, _ = shown({"grammar": pack_text("S -> B x B y B z B\nB -> A A\nA -> abc"), "stage": "dup"})
    assert "= (8 − 1) × 1 + (4 − 1) × 2 = <b>13</b>" in page
    assert "trie size = length − dup = 27 − 13 = <b>14</b>" in page


def test_a_gram_is_shown_as_a_sum():
    page, _ = shown({"stage": "counts", "select": "gram:aba"})
    assert all(term in page for term in ("4 occurrences", "2 from <span", "X5", "1 from <span"))


@pytest.mark.parametrize(
    ("view", "grams"),
    [
        ({"sort": "gram"}, ["aab", "aba", "baa", "bab"]),
        ({"sort": "rare"}, ["bab", "baa", "aab", "aba"]),
        ({"sort": "position"}, ["aab", "aba", "bab", "baa"]),
        ({"search": "ba", "min": "3"}, ["aba"]),
    ],
)
def test_counts_are_searched_and_sorted(view, grams):
    page, _ = shown({"stage": "counts"} | view)
    assert [part[:3] for part in page.split("&quot;gram:")[1:]] == grams


@pytest.mark.parametrize("stage", ["rules", "counts"])
def test_dna_is_searched_in_either_case(stage):
    view = {"text": pack_text(">one\nACGTACGTTTACGTACGT"), "symbols": "dna", "stage": stage, "q": "4"}
    rows = [shown(view | {"search": typed})[0].count("<tr") for typed in ("acgt", "ACGT", "gggg")]
    assert rows[0] == rows[1] > rows[2]


def test_downloads_equal_the_commands_output(run, tmp_path):
    (tmp_path / "g.slp").write_text(samples()["rhyme"])
    _, panel = shown({"sample": "rhyme", "stage": "counts", "q": "4", "min": "2"})
    for download in panel.downloads["Counts"]:
        assert (
            download.make()
            == run("count", "g.slp", "-q", 4, "--min-count", 2, f"--{download.label.lower()}").stdout
        )
    _, panel = shown({"sample": "rhyme", "stage": "trie", "q": "4", "select": "rule:Line"})
    assert (
        run("draw", "g.slp", "--stage", "trie", "-q", 4, "--select", "rule:Line", "-o", "t.svg").returncode
        == 0
    )
    assert next(iter(panel.downloads.values()))[0].make() == (tmp_path / "t.svg").read_bytes()


def test_only_the_visible_stage_is_computed():
    shown({"stage": "tree"}, workspace := Workspace())
    assert not {"spanning", "counts", "windows"} & set(vars(workspace.loaded(View({})).analysis(3)))


def test_a_large_upload_is_drawn_in_part():
    pair = real_files.FOLDER / "navarro-char" / "deep.bin.R"
    workspace = Workspace()
    upload = workspace.add_files({file.name: file.read_bytes() for file in (pair, pair.with_suffix(".C"))})
    for stage in ("tree", "dag", "neighbors", "trie", "steps"):
        page, panel = shown(upload | {"stage": stage, "select": "position:2000"}, workspace)
        assert all(len(scene.graph) < 150 and scene.left_out for scene in panel.scenes)
        assert panel.scenes
        assert "No link" in page


def test_links_of_version_1_stay_valid():
    assert "abab" in shown({"grammar": "1eNoLVtC1U3BUcORyBDESkwAaxANa", "stage": "rules"})[0]


@pytest.mark.parametrize(
    ("view", "said"),
    [
        ({"grammar": "1" + urlsafe_b64encode(zlib.compress(b"a" * 4_000_000, 9)).decode()}, "damaged"),
        ({"grammar": pack_text("S -> abc")[:-4]}, "damaged"),
        ({"grammar": "1漢"}, "damaged"),
        ({"grammar": "1" * 7000}, "SLPVIZ_MAX_LINK_CHARACTERS"),
        ({"sample": "../pyproject"}, "no sample"),
        ({"q": "0"}, "must be at least 1"),
    ],
)
def test_a_forged_link_gets_a_message(view, said):
    assert said in shown(view)[0]
