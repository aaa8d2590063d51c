"""What is in a text: where a string occurs, what repeats, and the map of the whole.

- `places` finds every occurrence of a string or a rule.
- `repeats` lists the passages that repeat. Its opening names the modules that do each step.
- `runs`, `whole_words` and `comparison` put a repeat in a reader's terms: as a run, in words, or beside its copy.
- `changes` lists what changed from one text to another, or what the two share.
- `chance` says which repeats mean nothing, and `copied` how much of the text is copied beyond that.
- `unusual` lists the stretches that are unlike the rest of the text.
- `profiles` compares the records of a collection: which are alike, and what tells them apart.
- `summary` puts the size and the copied share in words.
- `bounds` measures how small a grammar of the text could be.
- `copies` and `icicle` supply the data that the map draws.
"""
