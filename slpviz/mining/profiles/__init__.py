"""Comparing the records of a collection by their q-grams. A record's *profile* is its count of each q-gram."""
