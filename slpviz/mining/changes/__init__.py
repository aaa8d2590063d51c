"""What changed from one text to another, or else what the two share. Neither is taken to be the right one.

`comparing.compare_texts` goes through these steps:

1. `tokens` cuts the texts into words, or into single symbols, and leaves the white space aside.
2. `edits` aligns the tokens, with the help of the passages that `shared` finds.
3. `moves` finds what one edit removes and another adds.
4. `spacing` brings the white space back, so that the changes are exact.

`wording` puts the result into sentences, `excerpts` chooses the text to show around each change, and `layout` makes
strings of that. The command and the app both use those three. `listing` has the forms that the command prints.
"""
