"""What is wrong or wasteful in a grammar, and how several grammars compare.

`checking.check` goes through these steps, and returns a `results.CheckResult`:

1. `faults` lists what keeps the rules from deriving a text, such as undefined names and cycles.
2. `originals` and `documents` settle how the original is to be read, and which rule is the start.
3. `wrong_text` reports how the derived text differs from the original. `support.alignment` finds the edits,
   `mismatch` places them in the rules, `suspect` looks for one rule to blame, and `hints` suggests a cause.
4. `invariants` and `greedy` test what a family of compressors promises, if one is expected.
5. `waste` and `redundancy` show where the grammar could be smaller.

`comparing.compare` sets several valid grammars beside each other, with the help of `first_difference` and
`differing_rule`. Its result is put into words by `conclusion`, and into rows by `comparison_table`. What changed
in the text is the job of `mining.changes`, for which `compared_texts` gets the two texts.
"""
