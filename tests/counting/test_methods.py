import random
import threading

import numpy as np
import pytest

import slpviz
from slpviz.counting import METHODS, by_dictionary, by_hashes, by_paths, by_suffixes, reductions
from slpviz.grammar import INTEGERS, Grammar, ListedNames, to_slp
from slpviz.support import jit, progress
from tests import reference


def rows(counts):
    return list(counts.rows(counts.ranked()))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("compiled", [False, True])
def test_every_method_equals_a_sliding_window(method, compiled, monkeypatch):
    if compiled:
        monkeypatch.setattr(jit, "COMPILE_FROM", 0)
    for seed in range(120):
        slp = reference.random_slp(seed, ["ab", "a", "ab漢", "\0abc"][seed % 4])
        text = slp.expand()
        for q in {1, 2, 3, 5, 14, 2 + seed % 40, len(text), len(text) + 1} - {0}:
            counts = slpviz.count(slp, q, method)
            assert rows(counts) == reference.count(text, q), (seed, q)
            assert counts.total == max(0, len(text) - q + 1)


@pytest.mark.parametrize("method", METHODS)
def test_32_bit_symbols(method):
    a, b, c = ~0, ~(2**32 - 1), ~(2**24)
    sides = [[a, b, c], [0, 0, b], [1, 0, 1, c, 1]]
    slp = to_slp(Grammar.from_bodies(INTEGERS, sides, 2, ListedNames("ABS")))
    for q in (1, 2, 6, 15):
        assert rows(slpviz.count(slp, q, method)) == reference.count(slp.expand(), q)


@pytest.mark.parametrize("q", [1, 2, 7, 50, 300])
def test_fibonacci_200_has_q_plus_one_grams_by_every_method(q):
    slp = reference.fibonacci(200)
    results = [rows(slpviz.count(slp, q, method)) for method in METHODS if method != "nsa"]
    assert all(result == results[0] for result in results)
    assert len(results[0]) == q + 1
    assert sum(times for _, times, _ in results[0]) == slp.length - q + 1
    assert all(slp.expand(position, q) == gram for gram, _, position in results[0])


def test_fibonacci_200_pairs_are_fibonacci_numbers():
    f = [0, 1]
    while len(f) < 200:
        f.append(f[-1] + f[-2])
    # It has F(198) b's, never two together, and ends in one of "ab" and "ba" by parity: here "ba".
    assert dict(slpviz.count(reference.fibonacci(200), 2)) == {"ab": f[198], "ba": f[198], "aa": f[197] - 1}


@pytest.mark.parametrize("method", METHODS)
def test_counts_between_2_to_the_31_and_2_to_the_62(method):
    slp = reference.slp_of({"D0": "a"} | {f"D{k}": [f"D{k - 1}"] * 2 for k in range(1, 61)})
    if method == "nsa":
        with pytest.raises(slpviz.SlpError, match=r"expanded text.*Try method auto"):
            slpviz.count(slp, 3, method)
    else:
        assert dict(slpviz.count(slp, 3, method)) == {"aaa": 2**60 - 2}


@pytest.mark.parametrize("leaning", ["left", "right"])
def test_a_chain_100000_rules_deep(leaning):
    slp = reference.chain(100_000, leaning)
    expected = reference.count(slp.expand(), 4)
    for method in METHODS:
        assert rows(slpviz.count(slp, 4, method)) == expected


def mutated_copies(size, copies, seed=1):
    rng = random.Random(seed)
    blocks = {f"B{k}": "".join(rng.choices("acgt", k=size // 20)) for k in range(20)}
    return reference.slp_of(blocks | {"S": rng.choices([*blocks, *"acgt"], k=20 * copies)})


@pytest.mark.parametrize("q", [3, 12, 15, 100, 700])
def test_large_enough_for_several_threads_and_buckets(q):
    slp = mutated_copies(150_000, 3)
    expected = reference.count(slp.expand(), q)[:3000]
    for method in ("auto", "hash", "trie", "stsa", "ssa"):
        counts = slpviz.count(slp, q, method)
        assert list(counts.rows(counts.ranked(3000))) == expected


@pytest.mark.parametrize("canonical", [False, True])
@pytest.mark.parametrize("q", [12, 70])
def test_the_hash_method_does_not_depend_on_where_its_pieces_end(q, canonical, monkeypatch, fallbacks):
    monkeypatch.setattr(jit, "COMPILE_FROM", 0)
    monkeypatch.setattr(by_hashes, "_BUCKET_SIZE", 500)
    rng = random.Random(q)
    genome = "".join(rng.choices("ACGT", k=3000))
    both_strands = genome + genome[::-1].translate(str.maketrans("ACGT", "TGCA"))
    starts = rng.choices(range(len(both_strands)), k=60)
    slp = slpviz.compress(
        {f"read{k}": both_strands[at : at + rng.randrange(300)] for k, at in enumerate(starts)}
    )
    expected = rows(slpviz.count(slp, q, "graph", canonical=canonical))
    for piece_size in (1, 97, 1000):  # 1 is raised to q - 1
        monkeypatch.setattr(by_hashes, "_MAX_PIECE_SIZE", piece_size)
        assert rows(slpviz.count(slp, q, "hash", canonical=canonical)) == expected
    assert not fallbacks


def test_one_window_that_fills_most_of_a_bucket(fallbacks):
    text = "a" * 60_000 + mutated_copies(5000, 2).expand()
    windows = reductions.text_windows(np.frombuffer(text.encode(), np.uint8), 40)
    links = by_hashes.link_equal_windows(windows)
    assert not fallbacks
    assert np.array_equal(links, by_dictionary.link_equal_windows(windows))


def test_auto_reads_the_text_only_where_dup_is_small():
    sparse, dense = slpviz.count(mutated_copies(40_000, 1), 30), slpviz.count(mutated_copies(40_000, 20), 30)
    assert len(sparse.windows.symbols) == sparse.slp.length
    assert len(dense.windows.symbols) < dense.slp.length / 10
    gram, times = sparse.most_common(1)[0]
    assert sum(sparse.contributions(gram).values()) == times


def test_the_trie_method_recurses_on_a_fraction_of_the_nodes(monkeypatch):
    sizes, real = [], by_paths.path_names
    monkeypatch.setattr(by_paths, "path_names", lambda *args: sizes.append(len(args[0])) or real(*args))
    slpviz.count(mutated_copies(30_000, 3), 4096, "trie")
    assert len(sizes) == 4
    assert sum(sizes) <= 1.76 * sizes[0]


@pytest.fixture
def fallbacks(monkeypatch):
    calls, real = [], by_suffixes.link_equal_windows
    monkeypatch.setattr(by_suffixes, "link_equal_windows", lambda windows: calls.append(1) or real(windows))
    return calls


def test_thue_morse_collisions_are_caught_and_mended(monkeypatch):
    rules = {"A0": "a", "B0": "b"}
    for k in range(1, 15):
        rules |= {f"B{k}": [f"B{k - 1}", f"A{k - 1}"], f"A{k}": [f"A{k - 1}", f"B{k - 1}"]}
    slp, caught, real = reference.slp_of(rules), [], by_hashes.find_wrong_links
    monkeypatch.setattr(by_hashes, "find_wrong_links", lambda *args: caught.append(real(*args)) or caught[-1])
    assert rows(slpviz.count(slp, 2048, "hash")) == reference.count(slp.expand(), 2048)
    assert sum(map(len, caught)) > 0


def test_a_hash_that_always_collides_costs_bounded_work(monkeypatch, fallbacks):
    monkeypatch.setattr(by_hashes, "random_base", lambda: 0)  # the hash is then the last symbol alone
    slp = mutated_copies(40_000, 2)
    assert rows(slpviz.count(slp, 30, "hash")) == reference.count(slp.expand(), 30)
    assert fallbacks == [1]


def test_an_ordinary_text_needs_no_fallback(fallbacks):
    slpviz.count(mutated_copies(40_000, 2), 30, "hash")
    assert not fallbacks


def test_several_threads_count_at_once():
    slps = [mutated_copies(60_000, 2, seed) for seed in range(4)]
    expected, results = [slpviz.count(slp, 20, "stsa").arrays() for slp in slps], {}

    def work(k):
        results[k] = slpviz.count(slps[k % 4], 20).arrays()

    threads = [threading.Thread(target=work, args=(k,)) for k in range(12)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    for k in range(12):
        assert all(np.array_equal(results[k][name], expected[k % 4][name]) for name in ("count", "position"))


def test_a_listener_can_stop_the_work():
    def stop(activity, fraction):
        if activity != "counting":
            raise KeyboardInterrupt(activity)

    with progress.listening(stop), pytest.raises(KeyboardInterrupt, match="naming paths"):
        slpviz.count(mutated_copies(40_000, 2), 30, "trie")


def test_work_that_cannot_fit_is_refused_with_an_estimate(monkeypatch):
    slp = mutated_copies(40_000, 2)
    monkeypatch.setenv("SLPVIZ_MAX_MEMORY_BYTES", "100000")
    with pytest.raises(
        slpviz.SlpError, match=r"needs about [\d,]+ bytes.*smaller q.*SLPVIZ_MAX_MEMORY_BYTES"
    ):
        slpviz.count(slp, 30)


@pytest.mark.parametrize(("q", "method"), [(0, "auto"), (-1, "auto"), (2.5, "auto"), (2, "magic")])
def test_bad_arguments(q, method):
    with pytest.raises(slpviz.SlpError, match=r"q must be|no method"):
        slpviz.count(reference.paper(), q, method)
