"""Whether a file that nobody has described holds sequences, and whether those are DNA.

The first byte does not tell. A quotation in Markdown or in a mail begins with > too, and a diff with @. So the lines
that would hold the sequence have to look like one:

>>> [sequence_mode(head) for head in (b">a\\nACGT\\n", b">a\\nMKVLA\\n", b"> Shall we?\\nAgreed\\n")]
['dna', 'sequence', None]
"""

import re
import string

from slpviz.formats.source import with_plain_newlines
from slpviz.grammar.dna_detection import reads_as_dna

HEAD_BYTES = 1 << 20  # how much `sequence_mode` wants to see, since a first FASTQ read may be that long
_SAMPLED_BYTES = 1 << 14  # how much of that it judges by

LETTERS = (
    string.ascii_letters + "-*."
).encode()  # of DNA, RNA and protein, with the signs for gaps and stops
_GAPS = b"-."
_NUCLEOTIDES = b"ACGTUN"
_PERCENT_LETTERS = 95  # a damaged file should get the reader's error, and not pass for prose
_PERCENT_NUCLEOTIDES = 90  # this leaves room for codes such as R and Y; a protein has about 30%
_LONGER_THAN_A_WORD = 25  # letters
_LONGER_THAN_AN_ANSWER = 8
_BLOCKS_OF_TEN = re.compile(rb"(?:[A-Za-z]{10} )+[A-Za-z]{1,10}")  # as GenBank and UniProt display sequences


def sequence_mode(head: bytes) -> str | None:
    """Return "dna" or "sequence" if a file that begins with these bytes should be read so, or else None."""
    head = with_plain_newlines(head[:HEAD_BYTES]).lstrip()
    if head.startswith(b"@"):
        lines = _first_read(head)
    elif head.startswith((b">", b";")):
        lines = _fasta_sequence_lines(head)
    else:
        return "dna" if _is_bare_dna(head) else None
    letters = b"".join(line.replace(b" ", b"") if _BLOCKS_OF_TEN.fullmatch(line) else line for line in lines)
    if not _has_share(letters, LETTERS, _PERCENT_LETTERS):
        return None
    residues = letters.upper().translate(None, _GAPS)
    if _has_share(residues, _NUCLEOTIDES, _PERCENT_NUCLEOTIDES):
        return "sequence" if residues.count(b"U") > residues.count(b"T") else "dna"
    # A protein can spell nearly any word. But it is written in capitals, or in lines that no word would fill.
    has_long_lines = len(letters) > _LONGER_THAN_A_WORD * len(lines)
    return "sequence" if (letters.isupper() or has_long_lines) and b" " not in letters else None


def _has_share(letters: bytes, allowed: bytes, percent: int) -> bool:
    """Whether there are letters, and at least `percent` of them are among the `allowed`."""
    others = len(letters.translate(None, allowed))
    return bool(letters) and 100 * others <= (100 - percent) * len(letters)


def _first_read(head: bytes) -> list[bytes]:
    """Return the lines of the first FASTQ read's sequence. There are none unless a proper `+` line follows."""
    read, plus, rest = head.partition(b"\n+")
    header, _, sequence = read.partition(b"\n")
    repeated_name = rest.partition(b"\n")[0].strip()
    if not plus or not header[1:].startswith(repeated_name):
        return []
    return [line.strip() for line in sequence[:_SAMPLED_BYTES].splitlines()]


def _fasta_sequence_lines(head: bytes) -> list[bytes]:
    """Return the early lines of sequence. There are none if the lines with > are more like a quotation."""
    lines = [line.strip() for line in head[:_SAMPLED_BYTES].splitlines()]
    lines = [line for line in lines if line and not line.startswith(b";")]
    if not lines or not lines[0].startswith(b">"):
        return []
    sequence_lines = [line for line in lines if not line.startswith(b">")]
    header_count = len(lines) - len(sequence_lines)
    if header_count > 2 * len(sequence_lines):  # few records are empty
        return []
    # Some FASTA has a space after the >, as a quotation does. An answer such as "OK" is too short for a sequence.
    if lines[0].startswith((b"> ", b">>")) and max(map(len, sequence_lines)) < _LONGER_THAN_AN_ANSWER:
        return []
    return sequence_lines


def _is_bare_dna(head: bytes) -> bool:
    """Whether these are bases with no header. Words such as "a cat" and "tag" are not."""
    words = head[:_SAMPLED_BYTES].split()
    letters = b"".join(words)
    if letters.translate(None, LETTERS) or not reads_as_dna(letters):
        return False
    return letters.isupper() or max(map(len, words)) >= len("gattaca")
