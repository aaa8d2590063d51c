"""Counting the words of a text of characters, for the Counts tab under `words=1`.

The words become a second grammar, which only that tab sees. So Find, the map and the line numbers stay those of the
text as it was read.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slpviz.analysis.selection import Selection
from slpviz.compressors import compress_text, default_algorithm
from slpviz.grammar import SLP
from slpviz.grammar.text_kind import text_kind
from slpviz.mining.words import bare_words
from slpviz.support.integers import digits
from slpviz.views import controls, map_range
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.panel import Request

KINDS_WITH_WORDS = ("prose", "code")
_MAX_CHARACTERS = 10**8  # the text is expanded, and its words are compressed while the visitor waits


class CountedWords(NamedTuple):
    request: Request  # the same view, but of the grammar of the words
    text: SLP  # the grammar of the characters
    offsets: np.ndarray  # of each word in that text

    def position_in_text(self, word_position: int) -> int:
        return int(self.offsets[word_position - 1]) + 1

    def go_to(self, word_position: int) -> controls.Change:
        """Return the change that shows this word's place on the map."""
        place = f"position {digits(self.position_in_text(word_position))}"
        on_map = {"stage": "map", "range": place, "from": map_range.FROM_RANGE}
        return {**controls.select_change(None), "rows": None, "search": None, "sort": None, **on_map}


def is_on_offer(request: Request) -> bool:
    """Whether the text has words, and there is a server to compress them."""
    slp = request.slp
    if request.workspace.fixed_grammar or slp.alphabet.kind != "characters" or slp.length > _MAX_CHARACTERS:
        return False
    is_plain_text = bool(request.loaded.algorithm)
    return is_plain_text and text_kind(slp) in KINDS_WITH_WORDS


def counted_words(request: Request) -> CountedWords | None:
    """Return the words to count, or None if the view counts the text's own symbols."""
    if not is_on_offer(request) or not request.view.get("words"):
        return None

    def compress_words() -> tuple[LoadedGrammar, np.ndarray]:
        text, offsets = bare_words(request.slp)
        algorithm = default_algorithm(text)
        slp = compress_text(text, algorithm)
        return LoadedGrammar("words", lambda: slp, notices=[], algorithm=algorithm), offsets

    loaded, offsets = request.loaded.memo.get("words", compress_words)
    of_words = replace(request, loaded=loaded, selection=Selection(loaded.analysis(request.q)))
    return CountedWords(of_words, request.slp, offsets)
