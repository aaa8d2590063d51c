"""The Help page: which files open, the terms on the screens, the map's tracks, the gestures and the paper.

It needs no grammar. The algorithm's terms all use the paper's example, and tests/views/test_help.py computes its
numbers again. In the sentences below, text between backticks is set in a fixed-width font.
"""

from typing import NamedTuple

from slpviz.support.markup import Content, Html, el, table
from slpviz.views.panel import Panel

DOI = "10.1007/978-3-642-31265-6_18"
ARXIV_ID = "1202.3311"


class Section(NamedTuple):
    """A heading, a sentence that leads in, and the explanation of each term."""

    title: str
    introduction: str
    terms: dict[str, str]


_FILES = Section(
    "Which files open",
    "Drop a file on the page, or paste a text. The top of the page then says how it was read, and “Read it "
    "differently” changes that.",
    {
        "Any text": "Logs, source code, prose, CSV and the like, in UTF-8 or Windows-1252. For another encoding, "
        "choose it under Encoding.",
        "Several files": "Drop them together, and each becomes a record of one collection. Two files open side "
        "by side, and more open as a heat map of which are alike.",
        "Sequences": "FASTA and FASTQ files of DNA, RNA or protein. Each sequence keeps its name.",
        "Packed and binary files": "A file packed with gzip, bzip2, xz or zstd is unpacked first. Other binary "
        "data can be read byte by byte.",
        "Grammars": "Rules that you type, such as `S -> A A; A -> a b`, and the output of compressors such as "
        "Re-Pair and Sequitur. If yours wrote a `.R` and a `.C` file, drop both.",
    },
)

_TEXT_TERMS = Section(
    "Terms about your text",
    "",
    {
        "symbol": "`to be` has five symbols if it is read as characters, and two if it is read as words. A symbol "
        "can also be a byte or a DNA base. Lengths and positions count symbols, from 1.",
        "q-gram, k-mer": "The pieces of length 3 in `banana` are `ban`, `ana`, `nan` and `ana` again. They are "
        "its 3-grams, and q is the length that you choose. Biologists say k-mer.",
        "record, offset": "In a FASTA file each sequence is a record, and `chr2, offset 17` is the 17th symbol of "
        "the one named chr2. Nothing is counted across the end of a record.",
        "repeat": "`to be` is a repeat in `to be or not to be`: a passage that occurs more than once. The lists "
        "begin with the repeats that cover the most text, and leave out those that chance explains.",
        "copied": "A text written out twice is about 50% copied, and random letters about 0%. It is the share of "
        "the text that also stands earlier, in passages too long to match by chance.",
        "unusual": "One stack trace among a thousand routine log lines is unusual: it is made of pieces that are "
        "rare in this text. That does not make it wrong, only worth a look.",
        "canonical k-mer": "DNA has two strands, and `AAC` on one is `GTT` on the other. Counted together under "
        "the name that sorts first, `AAC`, they are one canonical k-mer.",
        "grammar, rule": "`S → A A` and `A → a b` are two rules. Put in each name's right-hand side, and S "
        "becomes `abab`: it derives that text. Such a list of rules is a grammar. slpviz makes one of your "
        "text, to store each repeat once.",
    },
)

_TRACKS = Section(
    "How to read the map",
    "The text runs from left to right in every track. The thin strip on top is always the whole text.",
    {
        "New text": "Tall blue bars mark text that has not been seen before. The first lines of a log are tall, "
        "and the routine after them is low. A late spike is something new: click it.",
        "Repeats": "An arc joins a copy to the place where it first stood. A long text has dots instead: the "
        "higher a dot, the earlier its passage was first seen. A chapter copied whole makes a diagonal line.",
        "Rules": "Each box is a passage that the grammar has named, above the parts that it is made of. Boxes "
        "with the same name hold the same text. This track is drawn only for a grammar or a short typed text.",
        "Records, Found": "A file of sequences has a box for each record. Whatever you find or select gets "
        "a tick at each place where it occurs, or bars if there are many.",
    },
)

_SIMILARITY = Section(
    "How to read the heat map",
    "Drop several files, or a FASTA file, and the Similarity tab compares the records with each other.",
    {
        "distance": "`abcd` and `abce` have three different 3-grams between them, and share one. Their Jaccard "
        "distance is the part that they do not share, 0.667. Under every measure, 0 means that no difference "
        "was found.",
        "cell": "Each record has a row and a column, in the same order. The stronger a cell's blue, the closer "
        "its two records. The shades are spread so that one odd record cannot hide the differences among the rest.",
        "branch": "The tree joins the closest records first, and then the closest groups. The further left a fork, "
        "the less alike its two sides. A family of records is one branch, and a blue square on the diagonal.",
        "typical phrase": "A phrase that a branch uses more often than the other records do, allowing for their "
        "lengths. The two numbers beside it are its plain counts, in the branch and in the others.",
    },
)

_ALGORITHM_TERMS = Section(
    "Terms of the algorithm",
    "The algorithm counts q-grams from the rules, without unpacking the text. The examples count the 3-grams of "
    "the text T = `aababaababaab`, whose rules are `X1 → a`, `X2 → b`, `X3 → X1 X2`, `X4 → X1 X3`, "
    "`X5 → X3 X4`, `X6 → X4 X5` and `X7 → X6 X5`.",
    {
        "derivation tree, DAG": "Put X7 on top, X6 and X5 below it, and so on down to the letters: that is the "
        "derivation tree. Draw each rule only once, and it becomes the DAG (directed acyclic graph).",
        "uses (vOcc)": "X5 stands in the tree twice, so vOcc(X5) = 2. Whatever is counted once inside X5 counts "
        "for both.",
        "window, stab": "Positions 4 to 6 are a window: one place where a 3-gram stands. The lowest node of the "
        "tree that covers all three is an X5, so X5 stabs that window. Each window belongs to just one such node.",
        "boundary string, tᵢ": "X5 joins `ab` and `aab`. Take q − 1 = 2 symbols on each side of the join, and you "
        "have t₅ = `abaa`. It holds the 3-grams that X5 stabs. Together these strings have Σ|tᵢ| = 15 symbols.",
        "neighbor graph": "X5 stabs the window at position 5, and X4 the one at 6. So the neighbor graph has an "
        "arrow from X5 to X4. The two windows overlap, and X4 need not read the shared symbols again.",
        "label, trie": "Without its first 2 symbols, t₅ is `aa`: the label of X5. Joined along the arrows, the "
        "labels form a branching text, the trie. It has only 9 symbols, yet holds every 3-gram of T.",
        "skipped, dup": "The algorithm reads 9 of the 13 symbols and skips 4, so dup = 4. This measures work "
        "saved, and not how repetitive a text is: at a small q, much of a random text is skipped too.",
        "the savings": "Reading 9 symbols in place of the text's 13 saves 30.8%. Against the 15 of the boundary "
        "strings, which the earlier method reads, it saves 40.0%.",
        "rules; binary rules, n": "`A → a b c` is one rule as written. The algorithm needs each rule to be one "
        "symbol or a pair, so it makes 5 binary rules of it: one for each letter, a helper for a pair, and A. "
        "Such a grammar is a straight-line program (SLP).",
        "start, size": "`S → A A c` and `A → a b` are 1 rule and a start of 3 symbols. Their size is 5, the symbols "
        "on all right-hand sides. A run such as `A^8` counts as 2.",
        "height, mean depth": "That grammar has height 2, since its longest path down has the rules S and A. A "
        "letter lies below 1.8 rules on average. This mean depth is the cost of random access. The binary height "
        "and mean depth count binary rules instead.",
        "lower bounds, δ and z": "However clever the compressor, no grammar of a text is smaller than these two "
        "numbers. δ comes from its distinct q-grams, and z is the number of its LZ77 phrases.",
        "Re-Pair": "In `abcabc` it names the most frequent pair, `ab`, replaces it everywhere, and goes on until "
        "no pair occurs twice. It is the compressor that slpviz uses unless you choose another. A text of over "
        "5 million symbols gets the quick compressor, which replaces many pairs at a time.",
    },
)

_GESTURE_HEADINGS = ("To", "Mouse", "Keyboard", "Touch")
_NO_GESTURE = "–"
_GESTURES = {
    "On the map": (
        ("zoom", "scroll, or the + and − buttons", "`+` `-`", "pinch"),
        ("move", "drag", "`←` `→` `Home` `End`", "drag sideways"),
        ("see the whole text", "the All button", "`0`", "the All button"),
        (
            "go to a stretch",
            "drag in the thin strip",
            "type `line 120`, a record's name or `1000-2000` into Go to",
            "drag in the thin strip",
        ),
        ("select", "click a spike, an arc or a box", "type into Find; `Enter` goes to the next", "tap"),
        (
            "find a passage everywhere",
            "select it in the text below",
            "type it into Find",
            "hold and select it",
        ),
        ("read on", "scroll the text, or Earlier and Later", "up and down in the text", "swipe the text"),
    ),
    "In the tree, the graphs and the trie": (
        ("zoom", "scroll, or the + and − buttons", "`+` `-`", "pinch"),
        ("move", "drag", "`←` `→` `↑` `↓`", "drag"),
        ("see the whole picture", "the Fit button", "`0`", "the Fit button"),
        ("select", "click a rule, an arrow or a symbol", "the Choose list", "tap"),
        ("see what something is", "point at it", _NO_GESTURE, "tap, and read below"),
        ("fill the screen", "the ⤢ button", "`Esc` leaves", "the ⤢ button"),
    ),
    "On the heat map": (
        ("see names and a distance", "point at a cell", "`←` `→` `↑` `↓`, faster with `Shift`", "zoom in"),
        ("see two records side by side", "click their cell", "`Enter` on their cell", "tap their cell"),
        ("see what is typical", "click a branch or a name", "go left of the cells, then `Enter`", "tap it"),
        ("zoom", "the Zoom buttons", "`+` `-` `0`", "the Zoom buttons"),
        ("move while zoomed in", "the ↑ and ↓ buttons", "`PageUp` `PageDown`", "the ↑ and ↓ buttons"),
    ),
}


def panel() -> Panel:
    """Return the Help page."""
    about_texts = map(_terms, (_FILES, _TEXT_TERMS, _TRACKS, _SIMILARITY))
    return Panel(el("div.help", about_texts, _gestures(), _terms(_ALGORITHM_TERMS), _citation()))


def _with_code(sentences: str) -> Content:
    """Set the text between backticks as code.

    >>> list(_with_code("Press `0`."))
    ['Press ', '<code>0</code>', '.']
    """
    return [el("code", part) if number % 2 else part for number, part in enumerate(sentences.split("`"))]


def _section(title: str, *content: Content) -> Html:
    """Return a section that begins open, and that a click on its heading folds away."""
    return el("details", el("summary", el("h2", title)), content, open=True)


def _terms(section: Section) -> Html:
    introduction = el("p", _with_code(section.introduction)) if section.introduction else None
    entries = (el("div", el("dt", term), el("dd", _with_code(text))) for term, text in section.terms.items())
    return _section(section.title, introduction, el("dl", entries))


def _gestures() -> Html:
    tables = (
        table(_GESTURE_HEADINGS, ([_with_code(cell) for cell in row] for row in rows), caption=place)
        for place, rows in _GESTURES.items()
    )
    return _section(
        "Mouse, keyboard and touch",
        el("p", "The keys act on the picture that you last clicked, or reached with Tab."),
        el("div.gestures", tables),
    )


def _citation() -> Html:
    def link(text: str, address: str) -> Html:
        return el("a", text, href=address, target="_blank", rel="noopener noreferrer")

    return _section(
        "The paper",
        el(
            "p",
            "Keisuke Goto, Hideo Bannai, Shunsuke Inenaga and Masayuki Takeda, “Speeding Up q-Gram Mining on "
            "Grammar-Based Compressed Texts”, in ",
            el("i", "Combinatorial Pattern Matching, 23rd Annual Symposium"),
            " (CPM 2012), Lecture Notes in Computer Science 7354, Springer, 2012. ",
            link(f"doi:{DOI}", f"https://doi.org/{DOI}"),
            "; the preprint is ",
            link(f"arXiv:{ARXIV_ID}", f"https://arxiv.org/abs/{ARXIV_ID}"),
            ".",
        ),
        el(
            "p",
            "The counting algorithm is theirs. The maps, the repeats and the unusual stretches are not from it.",
        ),
    )
