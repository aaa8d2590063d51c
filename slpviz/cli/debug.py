"""`slpviz check`, which examines a grammar."""

from typing import Annotated

import typer

from slpviz.cli import common, streams
from slpviz.cli.common import (
    EXIT_FAULT_FOUND,
    Against,
    Expect,
    File,
    Format,
    Json,
)

WithBounds = Annotated[
    bool, typer.Option("--bounds", help="Set the size beside delta and z, which no grammar beats.")
]


def check(
    file: File,
    against: Against = None,
    expect: Expect = None,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
    q: Annotated[str, typer.Option("-q", metavar="Q", help="The length of the missed repeats shown.")] = "8",
    bounds: WithBounds = False,
    as_json: Json = False,
    format: Format = None,
) -> None:
    """Find what is broken, wrong or wasteful in a grammar. Exits with 1 on a fault."""
    from slpviz.diagnostics import checking, results

    original = common.original_text(against, [file])
    gram_length = common.parse_q(q)
    advice = "The grammar comes first, and the text after --against." if against else ""
    with common.advising_if_no_grammar(advice):
        result = checking.examine(
            lambda: common.read_written(file, format), original, expect, strict, gram_length, bounds
        ).result
    if as_json:
        streams.write_json(results.as_record(result))
    else:
        streams.write_lines([str(result)])
    raise typer.Exit(0 if result.ok else EXIT_FAULT_FOUND)
