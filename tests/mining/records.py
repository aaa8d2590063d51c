"""Collections for the tests of profiles, and their q-grams by brute force."""

import random

_COMPLEMENTS = bytes.maketrans(b"ACGT", b"TGCA")


def reverse_complement(bases):
    return bases[::-1].translate(_COMPLEMENTS)


def grams_of(record, q, canonical=False):
    grams = [record[begin : begin + q] for begin in range(len(record) - q + 1)]
    if canonical:
        return [min(gram, reverse_complement(gram)) for gram in grams if b"N" not in gram]
    return grams


def fasta(records):
    return "".join(f">r{number}\n{record}\n" for number, record in enumerate(records))


def relatives(seed, count, length):
    """Genomes of which each is an earlier one with one base changed."""
    rng = random.Random(seed)
    genomes = ["".join(rng.choices("ACGT", k=length))]
    while len(genomes) < count:
        parent, place = rng.choice(genomes), rng.randrange(length)
        genomes.append(parent[:place] + rng.choice("ACGT".replace(parent[place], "")) + parent[place + 1 :])
    return genomes
