"""Generated texts for `unusual`: uniform ones, and ones with a planted stretch. Each takes a `random.Random`."""

import base64
import math
import string
import uuid
from pydoc_data.topics import topics

STACK_TRACE = """Traceback (most recent call last):
  File "/srv/shop/handlers.py", line 212, in dispatch
    response = await self.checkout(request)
  File "/srv/shop/billing.py", line 87, in checkout
    total = sum(item.price for item in basket)
TypeError: unsupported operand type(s) for +: 'int' and 'NoneType'
"""
ODD_LINE = "2024-03-05 11:02:17.301 FATAL watchdog: replica lost quorum, shutting down\n"
GERMAN = (
    "Als der Zug endlich in den kleinen Bahnhof einfuhr, war es schon dunkel geworden, und niemand wartete "
    "auf dem Bahnsteig. Sie nahm ihren Koffer, zog den Mantel enger um die Schultern und ging zu Fuß durch "
    "die nassen Gassen bis zum Haus ihrer Großmutter, wo noch ein einziges Fenster erleuchtet war. "
)


def letters(rng, length, alphabet="ACGT", weights=None):
    return "".join(rng.choices(alphabet, weights, k=length))


def log_lines(rng, count, with_names=False):
    """Lines that differ in their times, ids and numbers, in a few common words, and perhaps in a random name."""
    lines = []
    time = 36_000.0
    for _ in range(count):
        time += rng.expovariate(0.5)
        clock = f"{time // 3600 % 24:02.0f}:{time // 60 % 60:02.0f}:{time % 60:06.3f}"
        user = (
            letters(rng, rng.randint(5, 14), string.ascii_lowercase) if with_names else rng.randrange(10**4)
        )
        lines.append(
            f"2024-03-05 {clock} INFO request {uuid.UUID(int=rng.getrandbits(128))} user={user} "
            f"{rng.choice(['GET', 'GET', 'POST'])} /api/{rng.choice(['items', 'orders', 'users'])} "
            f"took {int(rng.lognormvariate(4, 1))} ms\n"
        )
    return lines


def prose():
    """English without tables or code: the plain paragraphs of Python's own help."""
    paragraphs = dict.fromkeys(paragraph for page in topics.values() for paragraph in page.split("\n\n"))
    plain = set(string.ascii_letters + " \n.,;:'-")
    return [
        f"{text}\n\n" for text in paragraphs if set(text) <= plain and "  " not in text and len(text) > 80
    ]


def random_sentences(rng, count):
    """Sentences of words that are drawn from English prose one by one."""
    words = [word for word in "".join(prose()).lower().split() if word.isalpha()]
    return [" ".join(rng.choices(words, k=rng.randint(6, 18))).capitalize() + ". " for _ in range(count)]


def encoded(rng, size=240):
    return base64.encodebytes(rng.randbytes(size)).decode()


def table(rng, rows=10):
    return "".join(
        f"| {1990 + row} | {rng.random() * 100:6.2f} | {rng.randrange(9999):5} |\n" for row in range(rows)
    )


def mutated(rng, text, rate, alphabet="ACGT"):
    return "".join(rng.choice(alphabet) if rng.random() < rate else symbol for symbol in text)


def wave(rng, length, period, noise):
    """A sine wave of integers around 2000, with an amplitude of 1000."""
    return [
        round(2000 + 1000 * math.sin(2 * math.pi * k / period) + rng.gauss(0, noise)) for k in range(length)
    ]


def insert(rng, parts, plant):
    """Put the plant between two parts of a text, and return the text with the plant's offset and length."""
    cut = rng.randrange(len(parts) // 10, len(parts) * 9 // 10)
    if isinstance(plant, list):
        return parts[:cut] + plant + parts[cut:], cut, len(plant)
    head = "".join(parts[:cut])
    return head + plant + "".join(parts[cut:]), len(head), len(plant)


def genomes(rng, count, length, rate):
    ancestor = letters(rng, length)
    return "".join(mutated(rng, ancestor, rate) + "\n" for _ in range(count))


def _noisy_period(rng, rate):
    return mutated(rng, letters(rng, 37, "abcdefgh") * 300, rate, "abcdefgh")


def wave_in_letters(rng, length, period, noise):
    return "".join(chr(ord("a") + value // 250) for value in wave(rng, length, period, noise))


UNIFORM = {
    "two letters": lambda rng: letters(rng, 20_000, "ab"),
    "DNA": lambda rng: letters(rng, 30_000),
    "short DNA": lambda rng: letters(rng, rng.randint(10, 400)),
    "bytes": lambda rng: rng.randbytes(20_000),
    "printable": lambda rng: letters(rng, 20_000, string.ascii_letters + string.digits + " \n"),
    "Chinese": lambda rng: letters(rng, 20_000, [chr(0x4E00 + k) for k in range(3000)]),
    "integers": lambda rng: [rng.randrange(10**6) for _ in range(10_000)],
    "skewed": lambda rng: letters(rng, 20_000, "ab", [9, 1]),
    "very skewed": lambda rng: letters(rng, 20_000, "abc", [990, 9, 1]),
    "halving": lambda rng: letters(rng, 20_000, string.ascii_lowercase, [0.5**k for k in range(26)]),
    "Zipf": lambda rng: rng.choices(range(5000), [1 / k for k in range(1, 5001)], k=20_000),
    "one letter": lambda rng: "a" * rng.randint(1, 20_000),
    "period": lambda rng: (letters(rng, rng.randint(2, 300), "abcdef") * 5000)[:9_999],
    "noisy period": lambda rng: _noisy_period(rng, 0.05),
    "noisy wave": lambda rng: wave(rng, 10_000, 61.3, 40),
    "DNA twice": lambda rng: letters(rng, 8_000) * 2,
    "prose twice": lambda rng: insert(rng, prose(), encoded(rng))[0] * 2,
    "log twice": lambda rng: insert(rng, log_lines(rng, 100), STACK_TRACE)[0] * 2,
    "equal genomes": lambda rng: genomes(rng, rng.randint(2, 12), 2_000, 0),
    "log": lambda rng: "".join(log_lines(rng, 400)),
    "log with names": lambda rng: "".join(log_lines(rng, 400, with_names=True)),
    "counter": lambda rng: "".join(f"line {k} ok\n" for k in range(rng.randint(200, 2_000))),
    "numbered rows": lambda rng: "".join(f"{k},{rng.gauss(0, 50):.3f}\n" for k in range(1_500)),
    "log into a new month": lambda rng: "".join(
        f"{'Jan 31' if k < 12 else 'Feb 01'} job {rng.getrandbits(32):08x} done\n" for k in range(800)
    ),
    "random words": lambda rng: "".join(random_sentences(rng, 300)),
    "random letters with spaces": lambda rng: letters(rng, 20_000, string.ascii_letters + " " * 10),
    "mutated genomes": lambda rng: genomes(rng, 10, 5_000, 0.01),
    "noisy wave in letters": lambda rng: wave_in_letters(rng, 5_000, 37.3, 60),
    "short log": lambda rng: "".join(log_lines(rng, 30)),
    "short log with names": lambda rng: "".join(log_lines(rng, 30, with_names=True)),
}

PLANTED = {
    "trace in a log": lambda rng: insert(rng, log_lines(rng, 400), STACK_TRACE),
    "trace in a short log": lambda rng: insert(rng, log_lines(rng, 24), STACK_TRACE),
    "line in a log": lambda rng: insert(rng, log_lines(rng, 400), ODD_LINE),
    "line in a log with names": lambda rng: insert(rng, log_lines(rng, 400, with_names=True), ODD_LINE),
    "line in a short log": lambda rng: insert(rng, log_lines(rng, 29), ODD_LINE),
    "message among long ids": lambda rng: insert(
        rng,
        [f"session {letters(rng, 32, string.ascii_letters)} opened\n" for _ in range(200)],
        rng.choice(["ERROR disk full\n", "kernel: Killed process 4121 (java)\n"]),
    ),
    "frames in a log": lambda rng: insert(
        rng, log_lines(rng, 200), "".join(f"\tat shop.Cart.step{k}(Cart.java:{k * 7})\n" for k in range(15))
    ),
    "pause in a column of numbers": lambda rng: insert(
        rng, [f"{value}\n" for value in wave(rng, 3_000, 50, 0)], "2007\n" * 40
    ),
    "German in prose": lambda rng: insert(rng, prose(), GERMAN),
    "base64 in prose": lambda rng: insert(rng, prose(), encoded(rng)),
    "base64 in short prose": lambda rng: insert(rng, prose()[:15], encoded(rng, 120)),
    "table in prose": lambda rng: insert(rng, prose(), table(rng)),
    "noise in a period": lambda rng: insert(rng, _noisy_period(rng, 0), letters(rng, 40, "abcdefgh")),
    "noise in a noisy period": lambda rng: insert(
        rng, _noisy_period(rng, 0.05), letters(rng, 100, "abcdefgh")
    ),
    "pause in a noisy period": lambda rng: insert(rng, _noisy_period(rng, 0.05), "c" * 100),
    "fast part in letters": lambda rng: insert(
        rng, wave_in_letters(rng, 10_000, 50, 60), wave_in_letters(rng, 120, 17, 60)
    ),
    "fast part in a wave": lambda rng: insert(rng, wave(rng, 10_000, 50, 0), wave(rng, 120, 17, 0)),
    "fast part in a noisy wave": lambda rng: insert(rng, wave(rng, 10_000, 50, 60), wave(rng, 120, 17, 60)),
    "pause in a noisy wave": lambda rng: insert(rng, wave(rng, 10_000, 50, 60), wave(rng, 120, 10**6, 60)),
    "insertion in genomes": lambda rng: insert(rng, genomes(rng, 20, 2_000, 0.002), letters(rng, 120)),
    "insertion in varied genomes": lambda rng: insert(rng, genomes(rng, 20, 2_000, 0.01), letters(rng, 200)),
    "insertion in three genomes": lambda rng: insert(rng, genomes(rng, 3, 5_000, 0.002), letters(rng, 200)),
}


def fit(stretch, offset, length):
    """The symbols that a stretch shares with the plant, as a share of those in either."""
    begin, end = stretch.position - 1, stretch.position - 1 + stretch.length
    shared = max(0, min(end, offset + length) - max(begin, offset))
    return shared / (stretch.length + length - shared)
