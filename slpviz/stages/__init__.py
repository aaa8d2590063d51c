"""The paper, one module per stage.

    tree -> boundaries -> neighbors -> spanning, or trees -> trie -> counter

Goto, Bannai, Inenaga and Takeda, "Speeding-up q-gram mining on grammar-based compressed texts".
The O(n) facts (`boundaries`, `relation`, `spanning`, `sizes`) are arrays, shared with `counting/` and
free of NetworkX; `tree`, `neighbors` and `trie` build graphs from them, whole or in part.
"""
