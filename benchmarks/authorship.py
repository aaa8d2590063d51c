"""Who wrote the disputed Federalist papers: each measure's answer, and the phrases of Hamilton and of Madison.

The file has a line for each paper, with its number, its author and its text between tabs. The authors that matter
here are called "hamilton", "madison" and "disputed".
"""

import argparse
from pathlib import Path

import numpy as np

import slpviz
from benchmarks import common
from slpviz.grammar import SLP
from slpviz.mining.profiles import defaults


def given_to_madison(slp: SLP, authors: np.ndarray, q: int, measure: str) -> list[int]:
    """Count the disputed papers that are closer to Madison's than to Hamilton's: on average, and at the closest."""
    of_disputed = slpviz.profiles(slp, q).distances(measure)[authors == "disputed"]
    to_madison, to_hamilton = (of_disputed[:, authors == author] for author in ("madison", "hamilton"))
    return [int((summary(to_madison, 1) < summary(to_hamilton, 1)).sum()) for summary in (np.mean, np.min)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, metavar="TSV")
    papers = [line.split("\t") for line in parser.parse_args().file.read_text("utf-8").splitlines()]
    authors = np.array([author for _, author, _ in papers])
    slp = slpviz.compress({f"{author}/{number}": text for number, author, text in papers})
    print(defaults.for_distances(slp))
    common.print_table(
        f"Of {np.count_nonzero(authors == 'disputed')} disputed papers, those given to Madison",
        ["measure", "q", "by the mean distance", "by the closest paper"],
        (
            [measure, q, *given_to_madison(slp, authors, q, measure)]
            for measure in ("delta", "cosine")
            for q in (3, 4, 5)
        ),
    )
    profiles = slpviz.profiles(slp, defaults.for_phrases(slp))
    for author, other in (("hamilton", "madison"), ("madison", "hamilton")):
        phrases = profiles.distinctive(f"{author}/*", f"{other}/*", top=5)
        rows = ([repr(phrase.text), phrase.count, phrase.count_against, phrase.score] for phrase in phrases)
        common.print_table(f"Typical of {author}", ["phrase", author, other, "score"], rows)


if __name__ == "__main__":
    main()
