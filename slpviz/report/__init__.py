"""HTML pages that are one self-contained file each, and the app's buttons that download them.

`static_pages` makes the report on a grammar, and `worksheets` the lesson's questions to print. `interactive` makes the
offline page, which has the app's views and needs no server.
"""

from slpviz.diagnostics.checking import Examination
from slpviz.report.interactive import interactive
from slpviz.report.static_pages import grammar_report
from slpviz.report.worksheets import is_answer_key, worksheet
from slpviz.views.loaded import LoadedGrammar
from slpviz.views.panel import Download, Panel

__all__ = ["downloads", "grammar_report", "interactive", "is_answer_key", "worksheet"]

_OFFLINE_PAGE_HEADING = (
    "All tabs and the lesson, in one file that works offline. Making it takes a little while."
)


def downloads(loaded: LoadedGrammar, q: int, panel: Panel) -> dict[str, list[Download]]:
    """Return all that can be downloaded from a view, by heading.

    To the panel's own downloads this adds its check as a report or its lesson as a worksheet, and the offline page.
    """
    title = loaded.title
    subject = panel.printable
    by_heading = dict(panel.downloads)
    if isinstance(subject, Examination):
        report = Download("HTML", "report.html", lambda: grammar_report(title, subject, loaded.algorithm))
        by_heading["Report"] = [report, *by_heading["Report"]]
    elif subject is not None:
        by_heading["This lesson as a worksheet"] = [
            Download("Questions", "worksheet.html", lambda: worksheet(title, subject, with_answers=False)),
            Download(
                "Answer key", "worksheet-key.html", lambda: worksheet(title, subject, with_answers=True)
            ),
        ]
    if loaded.is_sound():

        def offline_page() -> bytes:
            return interactive(title, loaded.slp(), q, loaded.algorithm).html

        by_heading[_OFFLINE_PAGE_HEADING] = [Download("Interactive HTML", "interactive.html", offline_page)]
    return by_heading
