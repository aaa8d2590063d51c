"""What people read in the views: whole sentences and rows, on grammars small enough to work out on paper."""

import html
import re

import pytest

from slpviz.views.view import pack_text
from tests.views.test_content import shown

# The paper's example is the default: X3 = ab, X4 = X1 X3, X5 = X3 X4, X6 = X4 X5, X7 = X6 X5 = aababaababaab.
READINGS = [
    (
        "stage=tree",
        "rules 6 +1 length |T| 13 boundaries Σ|tᵢ| 15 trie size 9 skipped, dup 4 "
        "saved vs text 30.8% vs boundaries 40.0%",
    ),
    ("stage=tree&sample=huge", "saved vs text >99.9%"),
    ("stage=dup", "Here 9 are read and 4 skipped."),
    ("stage=dup", "Symbols to read, three ways length |T| 13 boundaries Σ|tᵢ| 15 trie size 9"),
    ("stage=dup", "Rules that skip the most X4 aab 2 X5 abaab 2"),
    (
        "stage=neighbors",
        "4 boxes (vertices), 5 arrows (edges) A box has up to 2 arrows in and 2 out. Boxes with one of each: 2.",
    ),
    ("stage=neighbors", "Most paths meet at X4 aab 1 in, 2 out X5 abaab 2 in, 1 out"),
    ("stage=neighbors", "so it leaves out 2 arrows: X5 → X4 X7 → X5"),
    (
        "stage=neighbors&select=rule:X5",
        "X5 → X3 ab X4 aab text abaab length 5 uses (vOcc) 2 first at position 4 boundary tᵢ ab │ aa label aa",
    ),
    ("stage=neighbors&select=rule:X4", "follows X5 abaab leads to X6 aababa… X7 aababa…"),
    ("stage=neighbors&select=rule:X4", "skipped, dup (3 − 1) × 1 = 2"),
    ("stage=neighbors&select=rule:X3", "It is shorter than q, so no q-gram fits in it"),
    (
        "stage=neighbors&select=edge:X6 X5",
        "The windows at positions 3 and 4 share 2 symbols. Down into the right part (case 1). "
        "The window moves on into X5, the right part of X6. The first q-gram there belongs to X5.",
    ),
    (
        "stage=neighbors&select=edge:X4 X7",
        "Up to a larger rule (case 2). The window moves past the end of X6, whose last q-gram belongs to X4. "
        "X6 is the left part of X7, so the next belongs to X7.",
    ),
    (
        "stage=window&select=position:4",
        "The lowest rule that covers aba at position 4 is X5 abaab , from 4 to 8. It “stabs” this window.",
    ),
    ("stage=window&select=position:12", "no window of 3 symbols starts at 12: they start at 1 to 11."),
    ("stage=map&select=text:abaab", "2 times, 5 characters abaab This one is at position 4."),
    ("stage=tree&select=text:abaab", "This one is at position 4, inside the rule X5"),
    (
        "stage=map&select=rule:X5",
        "X5 5 characters abaab This name stands for the passage 2 times, first at position 4.",
    ),
    (
        "stage=counts",
        "3-gram count first position aba 4 2 aab 3 1 bab 2 3 baa 2 5",
    ),
    ("stage=counts&search=a&min=3", "position aba 4 2 aab 3 1 ‹ Previous"),
    ("stage=counts", "page 1–4 of 4 rows"),
    ("stage=counts&min=3", "position aba 4 2 aab 3 1 ‹ Previous"),
    ("stage=counts", "4 different 3-grams, 11 in all."),
    ("stage=counts&min=5", "Nothing matches."),
    ("stage=counts&q=14", "The text has only 13 symbols, so it has no 14-gram."),
    ("stage=counts&select=gram:aba", "The trie has it on 3 paths. First at position 2"),
    ("stage=rules", "length uses (vOcc) depth mentions skipped X1 'a' a 1 8 3 2 – X2 'b' b 1 5 3 1 –"),
    ("stage=rules", "X4 X1 X3 aab 3 3 2 2 50.0% X5 X3 X4 abaab 5 2 1 2 50.0% X6 X4 X5 aababaab 8 1 1 1 –"),
    (
        "stage=boundaries",
        "label uses (vOcc) first (lm) last (rm) X4 aab X1 X3 a │ ab b 3 X4 X4 X5 abaab X3 X4 ab │ aa aa 2 X5 X4",
    ),
    (f"stage=repair&text={pack_text('abababab')}", "0 of 2 replacements made a b occurs 4 times"),
    (
        "page=compare",
        "repair, sequitur and quick are the smallest, with size 9: 3 symbols (25.0%) less than paper.",
    ),
    (
        "page=compare",
        "rules 6 3 3 4 3 9 8 3 The rules, without the start rule. start 2 3 3 6 8 1 2 3",
    ),
    ("page=debug", "The grammar is valid: 0 errors, 0 warnings."),
    (f"page=debug&grammar={pack_text('start: S; S -> A A; A -> ab; B -> c')}", "0 errors, 1 warning."),
    ("stage=map&sample=rhyme", "3 times, 15 characters hot cross buns"),
    (
        "stage=repeats&sample=rhyme",
        "hot cross buns 3 times 15 characters 43.5% of the text first at line 1 Side by side",
    ),
]


@pytest.mark.parametrize(("address", "expected"), READINGS)
def test_a_view_says(address, expected):
    page, _ = shown(dict(parameter.split("=", 1) for parameter in address.split("&")))
    assert expected in " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())
