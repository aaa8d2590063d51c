"""Two records of a collection side by side, with what changed or what they share."""

from dataclasses import replace

from slpviz.grammar import SLP
from slpviz.grammar.plain_text import PlainText
from slpviz.mining.changes.comparing import TextComparison, check_lengths, compare_texts
from slpviz.mining.changes.tokens import NamedText
from slpviz.mining.passages import Stretch
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief
from slpviz.support.markup import Content
from slpviz.views import changes, controls
from slpviz.views.panel import Request


def show(request: Request, left: int, right: int) -> Content:
    """Return the comparison of two records, which are numbered from 0, or the reason why there can be none."""
    slp = request.slp
    stretches = _stretch_of(slp, left), _stretch_of(slp, right)

    def compare() -> TextComparison:
        names = _names(slp, left, right)
        check_lengths({name: stretch.length for name, stretch in zip(names, stretches, strict=True)})
        return compare_texts(*(_text(slp, *named) for named in zip(names, stretches, strict=True)))

    try:
        comparison = request.loaded.compared_texts.get((left, right), compare)
    except SlpError as error:
        return controls.message(controls.sentence(str(error)), "warning")
    return changes.show(request.view, comparison, (stretches[0].offset, stretches[1].offset))


def _names(slp: SLP, left: int, right: int) -> list[str]:
    """Return the two records' names. If they are equal, each is followed by its record's number."""
    assert slp.record_index
    names = [slp.record_index.show_label(number) for number in (left, right)]
    if names[0] == names[1]:
        return [f"{names[0]} ({brief(number + 1)})" for number in (left, right)]
    return names


def _stretch_of(slp: SLP, number: int) -> Stretch:
    """Return where a record stands, without the symbol that ends it."""
    index = slp.record_index
    assert index and slp.records
    begin = index.begin(number)
    end = index.begin(number + 1) if number + 1 < index.count else slp.length
    if slp.values(end - 1, 1)[0] == slp.records.end:  # the last record may lack it
        end -= 1
    return Stretch(begin, end - begin)


def _text(slp: SLP, name: str, stretch: Stretch) -> NamedText:
    """Return a record as a text of its own. Only a sequence keeps the collection's kind."""
    assert slp.records
    records = replace(slp.records, names=()) if slp.records.is_upper_case else None
    return NamedText(name, PlainText(slp.values(*stretch), slp.written.alphabet, records))
