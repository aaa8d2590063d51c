"""The fixed texts and grammars of the lesson. Each call makes a new `Analysis`, so visitors share only SLPs."""

import functools
from dataclasses import replace

from slpviz.analysis import Analysis
from slpviz.formats import parse, sample
from slpviz.grammar import SLP, to_slp
from slpviz.lesson.asking import Dice

_Q = 3
_WORDS = ("bananarama", "mississippi", "hahahahaha")  # in each, some 3-gram occurs more than once
_MEDIUM_RULE = "F8"  # 21 symbols, which fit on one line
_LARGER_QS = (5, 6, 7, 8)  # both parts of that rule have at least q symbols

LANGUAGES = {
    "English": "the weather in the north is better than the weather in the south",
    "German": "ein kleiner stein und ein feiner wein sind nicht eins",
    "DNA": "TTACAGCAGCAGCAGCAGCAACAGCCGCCA",
}

# From much saved to nothing saved. Each derives eight symbols.
_THREE_GRAMMARS = (
    "A -> a b; B -> A A; S -> B B",
    "A -> a b; B -> A c; C -> B A; S -> B C",
    "A -> a b; B -> c d; C -> e f; D -> g h; E -> A B; F -> C D; S -> E F",
)


# The lesson asks for the same few grammars hundreds of times.
_sample = functools.cache(sample)
_parse = functools.cache(parse)


def paper() -> Analysis:
    return Analysis(_sample("paper"), _Q)


def long_text(dice: Dice | None = None) -> Analysis:
    """Return the text that is too long to write out. It is the same for every seed."""
    return Analysis(_sample("huge"), _Q)


def medium_text(dice: Dice) -> Analysis:
    """Return the first few rules of the long text, as a grammar of their own. It is the same for every seed."""
    return _long_text_up_to(_MEDIUM_RULE)


def two_steps_down() -> tuple[Analysis, int]:
    """Return a grammar, and a window whose owner lies below the right part of the last window's owner."""
    analysis = _long_text_up_to("F7")
    slp = analysis.slp
    return analysis, int(slp.lengths[slp.left[slp.root]]) + 1


def short_left_part() -> Analysis:
    """Return a grammar whose top rule has a label that does not begin at its boundary."""
    return Analysis(_parse("Y -> y z; S -> x Y"), _Q)


def _long_text_up_to(name: str) -> Analysis:
    return Analysis(_rule_of_long_text(name), _Q)


@functools.cache
def _rule_of_long_text(name: str) -> SLP:
    slp = _sample("huge")
    return grammar_of_rule(slp, slp.index(name))


def grammar_of_rule(slp: SLP, rule: int) -> SLP:
    """Return the grammar that has this written rule as its start."""
    return to_slp(replace(slp.written, start=int(slp.origin[rule]), findings=[], stated_length=None))


def medium_text_at_larger_q(dice: Dice) -> Analysis:
    return Analysis(medium_text(dice).slp, dice.pick(_LARGER_QS))


def word(dice: Dice) -> Analysis:
    return plain_text(dice.pick(_WORDS))


def plain_text(text: str) -> Analysis:
    """Return one of this module's texts, as a grammar of one rule."""
    return Analysis(_parse(f'S -> "{text}"'), _Q)


def from_much_saved_to_nothing() -> list[Analysis]:
    return [Analysis(_parse(rules), _Q) for rules in _THREE_GRAMMARS]
