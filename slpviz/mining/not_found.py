"""What would help when a search finds nothing: other searches that do find something, and why this one cannot."""

from typing import NamedTuple

from slpviz.grammar import SLP
from slpviz.grammar.case import can_differ_in_case
from slpviz.grammar.query import parse_query
from slpviz.mining.places import Places
from slpviz.support.errors import SlpError

_MAX_WORDS_TRIED = 3  # each costs a search
_MIN_PART_CHARACTERS = 3  # a shorter part of the query is found nearly everywhere, which helps nobody
_MAX_BEGINNING_CHARACTERS = 64  # bounds the bisection to six searches


class Alternative(NamedTuple):
    """A search that is close to the one that failed, and its number of occurrences."""

    typed: str
    ignore_case: bool
    occurrences: int


def alternatives(slp: SLP, typed: str, ignore_case: bool) -> list[Alternative]:
    """Return searches that succeed: the query in any case or without spaces, or else its words, or else its start.

    >>> import slpviz
    >>> slp = slpviz.compress("Disk full. Disk error.")
    >>> alternatives(slp, "disk", ignore_case=False)
    [Alternative(typed='disk', ignore_case=True, occurrences=2)]
    >>> [[found.typed for found in alternatives(slp, typed, True)] for typed in ("error on disk", "errors")]
    [['error', 'disk'], ['error']]
    """
    if (
        not ignore_case
        and can_differ_in_case(slp)
        and (found := _those_found(slp, [typed], ignore_case=True))
    ):
        return found
    words = typed.split()
    respaced = [query for query in (" ".join(words), "".join(words)) if query != typed]
    if not slp.alphabet.separator and (found := _those_found(slp, respaced, ignore_case)):
        return found
    long_words = [word for word in words if len(word) >= _MIN_PART_CHARACTERS and word != typed]
    longest_words = sorted(long_words, key=len, reverse=True)[:_MAX_WORDS_TRIED]
    if found := _those_found(slp, longest_words, ignore_case):
        return found
    return [] if slp.alphabet.separator else _longest_beginning(slp, typed, ignore_case)


def _those_found(slp: SLP, queries: list[str], ignore_case: bool) -> list[Alternative]:
    found = []
    for typed in dict.fromkeys(queries):
        if typed and (count := Places.of_query(slp, typed, ignore_case).count):
            found.append(Alternative(typed, ignore_case, count))
    return found


def _longest_beginning(slp: SLP, typed: str, ignore_case: bool) -> list[Alternative]:
    """Return the longest beginning of the query that occurs, or nothing. It is found by bisection."""
    longest: list[Alternative] = []
    low = _MIN_PART_CHARACTERS
    high = min(len(typed) - 1, _MAX_BEGINNING_CHARACTERS)
    while low <= high:
        middle = (low + high) // 2
        if found := _those_found(slp, [typed[:middle]], ignore_case):
            longest = found
            low = middle + 1
        else:
            high = middle - 1
    return longest


def has_barrier(slp: SLP, typed: str) -> bool:
    """Whether the query holds a symbol that no occurrence may contain, such as the end of a record."""
    try:
        return bool(set(parse_query(typed, slp).tolist()) & set(slp.barriers.tolist()))
    except SlpError:  # a word that the text lacks
        return False
