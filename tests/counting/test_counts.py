import csv
import io
import json
import random
from collections import Counter

import numpy as np
import pytest

import slpviz
from slpviz.counting import METHODS, output, single
from slpviz.support import columns
from tests import reference


@pytest.mark.parametrize("method", METHODS)
def test_the_mapping_and_its_extras(method):
    counts = slpviz.count(reference.paper(), 3, method)
    assert list(counts.items()) == [("aba", 4), ("aab", 3), ("bab", 2), ("baa", 2)]
    assert list(counts.values()) == [4, 3, 2, 2]
    for _ in range(6):  # first by scanning, then through the index
        assert (counts["bab"], counts.position("baa"), counts.get("bbb")) == (2, 5, None)
    assert not any(key in counts for key in ("ab", b"aba", 3, None, "ab漢"))
    assert counts.contributions("aba") == {"X5": 2, "X6": 1, "X7": 1}
    assert counts.spectrum() == {2: 2, 3: 1, 4: 1}
    arrays = counts.arrays(grams=True)
    assert (arrays["count"].tolist(), arrays["position"].tolist()) == ([4, 3, 2, 2], [2, 1, 3, 5])
    assert bytes(arrays["gram"][1]) == b"aab"
    assert "<td>aba</td><td>4</td>" in counts._repr_html_()


def test_top_lists_searches_and_single_grams_on_random_grammars():
    for seed in range(150):
        slp, q = reference.random_slp(seed), 1 + seed % 6
        counts, expected = slpviz.count(slp, q), reference.count(slp.expand(), q)
        for top in (0, 1, 3, 1000):
            assert counts.most_common(top) == [row[:2] for row in expected[:top]]
            assert list(counts.rows(counts.ranked(top, 3))) == [row for row in expected if row[1] >= 3][:top]
        found = {gram for gram, _, _ in counts.rows(counts.containing(slp.alphabet.encode("ba")))}
        assert found == {gram for gram, _, _ in expected if "ba" in gram}
        stabbers = reference.stabbers(slp, q)
        for gram, times, _ in expected[:3]:
            assert slpviz.count_gram(slp, gram) == times
            names = [name for u, (name, _, _) in enumerate(stabbers, 1) if slp.expand(u, q) == gram]
            assert counts.contributions(gram) == Counter(names)
        assert slpviz.count_gram(slp, "z" * q) == 0


def test_json_is_exact_and_csv_is_safe():
    text = '=1+1 \x1b[2J\x7f\n"漢, -2'
    counts = slpviz.count(reference.slp_of({"S": text}), 4)
    data = b"".join(
        output.as_json(
            counts.text, 4, counts.total, len(counts), output.row_blocks(counts, counts.ranked_window_ends())
        )
    )
    assert [tuple(row.values()) for row in json.loads(data)["grams"]] == reference.count(text, 4)
    table = b"".join(output.as_csv(counts.text, output.row_blocks(counts, counts.ranked_window_ends())))
    assert not set(data + table) & {0x1B, 0x7F}
    cells = [row[0] for row in csv.reader(io.StringIO(table.decode()))][1:]
    assert cells[:3] == ["'=1+1", "1+1 ", "'+1 ‹1B›"]
    assert len(cells) == len(counts)


def test_output_in_many_blocks_keeps_its_order(monkeypatch):
    monkeypatch.setattr(output, "_SYMBOLS_PER_BLOCK", 100)
    text = "".join(random.Random(1).choices("ab\n,é", k=1500))
    counts, expected = slpviz.count(slpviz.compress(text), 4), reference.count(text, 4)
    blocks = list(output.row_blocks(counts, counts.ranked_window_ends()))
    assert len(blocks) > 50
    data = b"".join(output.as_json(counts.text, 4, counts.total, len(counts), blocks))
    assert [tuple(row.values()) for row in json.loads(data)["grams"]] == expected
    _, *rows = csv.reader(io.StringIO(b"".join(output.as_csv(counts.text, blocks)).decode()))
    assert [(gram.replace("↵", "\n"), int(times), int(at)) for gram, times, at in rows] == expected
    _, *lines = b"".join(output.as_table(counts.text, expected[0][1], blocks)).decode().splitlines()
    assert [line.split() for line in lines] == [
        [f"{times:,}", f"{at:,}", gram.replace("\n", "↵")] for gram, times, at in expected
    ]


@pytest.mark.parametrize("most", [0, 9, 255, 256, 999, 1000, 65_535, 65_536, 2**32 - 1, 2**32, 2**63 - 1])
@pytest.mark.parametrize(("commas", "width"), [("", 0), (",", 0), (",", 7), ("", 30)])
def test_a_column_of_numbers_is_what_format_gives(most, commas, width):
    values = [most, 0, *(most // 7**k for k in range(24))]
    written = columns.lines(columns.of_numbers(np.array(values), bool(commas), width), "\n")
    assert written.decode().splitlines() == [f"{value:{commas}}".rjust(width) for value in values]


@pytest.mark.parametrize("pattern", ["a", "aba", "abaab", "abaababaabaababaababa"])
def test_a_search_finds_what_lies_across_two_of_its_blocks(pattern, monkeypatch):
    monkeypatch.setattr(single, "_DENSE_FILTER_STARTS", 7)
    text = reference.fibonacci(13).expand()
    ends = single.pattern_ends(*(np.frombuffer(string.encode(), np.uint8) for string in (text, pattern)))
    assert ends.tolist() == [end for end in range(len(text)) if text.endswith(pattern, 0, end + 1)]
    assert len(ends) > 5
