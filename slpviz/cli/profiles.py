"""`slpviz distances` and `slpviz distinctive`, which compare the records of a collection."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import numpy as np
import typer

from slpviz.cli import common, streams
from slpviz.cli.common import Canonical, Csv, Encoding, Format, Input, Json, Records, Symbols
from slpviz.formats.file_sets import files_among, list_names
from slpviz.formats.opening import ReadOptions
from slpviz.grammar import SLP
from slpviz.grammar.lines import describe_place, record_count
from slpviz.grammar.plain_text import PlainText
from slpviz.grammar.text_kind import text_kind
from slpviz.support import progress
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief, counted, grouped
from slpviz.support.visible import on_one_line

if TYPE_CHECKING:
    from slpviz.mining.profiles import Profiles
    from slpviz.mining.profiles.defaults import Choice
    from slpviz.mining.profiles.phrases import Phrase

OptionalQ = Annotated[
    str | None, typer.Option("-q", metavar="Q", help=f"{common.Q_HELP} By default it suits the kind of text.")
]

_COMPRESSOR = "quick"  # the results are the same with any
_MAX_SHOWN_SYMBOLS = 60  # of a phrase, in the table
_MAX_ALIGNED_NAME = 40  # columns; a longer name pushes the rest of its own row aside
_LEAST_SHOWN_DISTANCE = 1e-6  # so that in the table only equal profiles are at 0


def distances(
    files: Input,
    q: OptionalQ = None,
    measure: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="jaccard, mash, cosine or delta. By default it suits the kind of text."
        ),
    ] = None,
    canonical: Canonical = False,
    as_json: Json = False,
    as_csv: Csv = False,
    as_phylip: Annotated[bool, typer.Option("--phylip", help="Print a PHYLIP distance matrix.")] = False,
    as_newick: Annotated[
        bool, typer.Option("--newick", help="Print the tree of the records in Newick.")
    ] = False,
    symbols: Symbols = None,
    records: Records = None,
    encoding: Encoding = None,
    format: Format = None,
) -> None:
    """Measure how alike several texts are, pair by pair.

    The texts are the records of one collection: several files, a folder, the sequences in a FASTA file, or with
    --records lines the lines of a file.
    """
    from slpviz.mining.profiles import check_record_count, defaults, listing, measures, profiles

    if [as_json, as_csv, as_phylip, as_newick].count(True) > 1:
        raise SlpError("choose only one of --json, --csv, --phylip and --newick")
    given_q = None if q is None else common.parse_q(q)
    if measure is not None:
        measures.checked_measure(measure)
    text = _read_collection(files, ReadOptions(symbols, records, encoding, format))
    check_record_count(record_count(text))
    slp = _as_slp(text)

    choice = defaults.for_distances(slp, given_q, measure)
    # Someone who gives q gets the q-grams as they are written, as `count` would list them.
    choice = choice._replace(canonical=canonical or (choice.canonical and q is None))
    record_profiles = profiles(slp, choice.q, choice.canonical)
    matrix = record_profiles.distances(choice.measure)
    names = record_profiles.names
    streams.say(_describe_choice(slp, choice, is_q_given=q is not None, is_measure_given=measure is not None))
    for notice in _notices(record_profiles, choice):
        streams.say(f"notice: {notice}")
    if slp.records and slp.records.is_dna and 1 < len(files_among(files)) < len(names):
        streams.say(
            "notice: each sequence is a record. To compare whole files, such as assemblies, choose --symbols fasta"
        )

    if as_json:
        streams.write(listing.distances_as_json(names, matrix, choice))
    elif as_csv:
        streams.write(listing.distances_as_csv(names, matrix))
    elif as_phylip:
        streams.write(listing.distances_as_phylip(names, matrix))
    elif as_newick:
        streams.write(listing.distances_as_newick(names, matrix))
    else:
        streams.write(_table_of_pairs(names, matrix))


def distinctive(
    files: Input,
    group: Annotated[
        list[str],
        typer.Option(
            metavar="GLOB",
            help="The records to describe: a name, a folder, a pattern such as 'old/*', or lines 1-40.",
        ),
    ],
    against: Annotated[
        list[str] | None,
        typer.Option(metavar="GLOB", help="The records to compare them with. By default, all the others."),
    ] = None,
    q: OptionalQ = None,
    top: Annotated[int, typer.Option(min=0, metavar="K", help="How many to list.")] = 20,
    canonical: Canonical = False,
    as_json: Json = False,
    as_csv: Csv = False,
    symbols: Symbols = None,
    records: Records = None,
    encoding: Encoding = None,
    format: Format = None,
) -> None:
    """List the phrases that tell some texts apart from others.

    The texts are the records of one collection, as for `distances`. --group and --against may each be repeated.
    """
    from slpviz.mining.profiles import defaults, groups, listing, profiles
    from slpviz.mining.profiles.phrases import focus

    common.reject_json_with_csv(as_json, as_csv)
    given_q = None if q is None else common.parse_q(q)
    slp = _as_slp(_read_collection(files, ReadOptions(symbols, records, encoding, format)))

    gram_length = given_q or defaults.for_phrases(slp)
    canonical = canonical or (q is None and defaults.has_two_strands(slp))
    record_profiles = profiles(slp, gram_length, canonical)
    names = record_profiles.names
    numbers = groups.select_any(names, group)
    numbers_against = groups.opposite(names, numbers, groups.select_any(names, against) if against else None)
    phrases = record_profiles.distinctive_among(numbers, numbers_against, top)

    totals = [record_profiles.total_among(side) for side in (numbers, numbers_against)]
    grams = _name_of_grams(gram_length, canonical)
    streams.say(
        f"Typical of {counted(len(numbers), 'record')} with {brief(totals[0])} {grams}, "
        f"against {counted(len(numbers_against), 'record')} with {brief(totals[1])}."
    )
    if not all(totals):
        streams.say(f"One of the groups has no {grams}, so they cannot be compared. Choose a smaller -q.")
    elif phrases:
        streams.say("The score allows for the sizes of the groups. It ranks the phrases, and is no proof.")
    elif top:
        streams.say("No phrase is clearly more frequent in the group.")

    if as_json:
        streams.write(listing.phrases_as_json(slp, phrases, gram_length))
    elif as_csv:
        streams.write(listing.phrases_as_csv(slp, phrases))
    elif phrases:
        if any(focus(slp, phrase, gram_length) for phrase in phrases):
            streams.say("«» marks the part that all of a phrase's k-mers cover, such as a changed base.")
        rows = (_phrase_cells(slp, phrase, gram_length) for phrase in phrases)
        streams.write_table(["score", "count", "against", "first in", "phrase"], rows, left=[3, 4])


def _read_collection(files: list[str], options: ReadOptions) -> SLP | PlainText:
    """Read the input. Raise `SlpError` unless it has at least two records to compare."""
    text = common.read_input(files, options)
    count = record_count(text)
    if count < 2:
        raise SlpError(
            f"comparing needs at least two records, and the input has {'only one' if count else 'none'}. "
            "Give several files, a folder or a FASTA file, or make each line a record with --records lines"
        )
    return text


def _as_slp(text: SLP | PlainText) -> SLP:
    return common.compressed(text, _COMPRESSOR).slp if isinstance(text, PlainText) else text


def _name_of_grams(q: int, canonical: bool) -> str:
    return f"canonical {brief(q)}-grams" if canonical else f"{brief(q)}-grams"


def _describe_choice(slp: SLP, choice: "Choice", is_q_given: bool, is_measure_given: bool) -> str:
    """Say how the records were compared, which of that slpviz chose, and what a distance means."""
    from slpviz.mining.profiles.measures import MEASURES

    measure = MEASURES[choice.measure]
    chosen = []
    if not is_measure_given:
        chosen.append(f"--measure {choice.measure}")
    if not is_q_given:
        chosen.append(f"-q {choice.q} --canonical" if choice.canonical else f"-q {choice.q}")
    sentences = [f"This is the {measure.title} over {_name_of_grams(choice.q, choice.canonical)}."]
    if chosen:
        sentences.append(f"Chosen for {choice.reason}: {' '.join(chosen)}.")
    if text_kind(slp) == "dna" and not choice.canonical:
        sentences.append("If the records may lie on different strands, add --canonical.")
    return f"{' '.join(sentences)}\n{measure.meaning}"


def _notices(record_profiles: "Profiles", choice: "Choice") -> Iterator[str]:
    """Yield what would make these distances easy to misread."""
    from slpviz.mining.profiles.measures import MEASURES

    names = record_profiles.names
    without_grams = [names[number] for number in np.flatnonzero(record_profiles.totals == 0)]
    if without_grams:
        has = "has" if len(without_grams) == 1 else "have"
        yield (
            f"{counted(len(without_grams), 'record')} {has} no {brief(choice.q)}-gram, "
            f"and so the greatest distance, {MEASURES[choice.measure].greatest}, from every other: "
            f"{list_names(without_grams)}"
        )
    if choice.measure == "delta" and len(names) - len(without_grams) == 2:
        yield "Delta sets each record against the mean of all, so any two alone are opposites. Try --measure jaccard"


def _table_of_pairs(names: Sequence[str], matrix: np.ndarray) -> Iterator[bytes]:
    """Yield a header, and a line for each pair of records, closest first."""
    from rich.cells import cell_len

    heading = "record"
    shown = list(map(on_one_line, names))
    width = min(max(map(cell_len, [heading, *shown])), _MAX_ALIGNED_NAME)
    padded = [name + " " * (width - cell_len(name)) for name in shown]
    yield f"distance  {heading:{width}}  {heading}\n".encode()

    firsts, seconds = np.triu_indices(len(names), 1)
    values = matrix[firsts, seconds]
    ranking = np.argsort(values, kind="stable")
    values = np.where(values > 0, np.maximum(values, _LEAST_SHOWN_DISTANCE), 0)
    for block in progress.steps("writing the distances", np.array_split(ranking, len(names))):
        pairs = zip(values[block].tolist(), firsts[block].tolist(), seconds[block].tolist(), strict=True)
        lines = [f"{value:.6f}  {padded[first]}  {shown[second]}\n" for value, first, second in pairs]
        yield "".join(lines).encode()


def _phrase_cells(slp: SLP, phrase: "Phrase", q: int) -> list[str]:
    from slpviz.mining.profiles.phrases import focus

    symbols = slp.values(phrase.position - 1, min(phrase.length, _MAX_SHOWN_SYMBOLS))
    shown = slp.alphabet.show_decoded(symbols)
    if phrase.length > _MAX_SHOWN_SYMBOLS:
        shown += f"… ({grouped(phrase.length)} long)"
    elif marked := focus(slp, phrase, q):
        before, inside, after = map(slp.alphabet.show, np.split(symbols, [marked.start, marked.stop]))
        _, offset = slp.locate(phrase.position + marked.start)
        shown = f"{before}«{inside}»{after} (marked at offset {grouped(offset)})"
    counts = [grouped(phrase.count), grouped(phrase.count_against)]
    return [f"{phrase.score:.1f}", *counts, describe_place(slp, phrase.position), shown]
