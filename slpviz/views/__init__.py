"""Everything that the app, the notebook widget and the offline page show, as HTML and SVG.

Those three *shells* only carry data between this package and the browser. Nothing here imports Streamlit.

From a click to a panel
-----------------------
Suppose that the address ends in `?stage=counts&q=3`, and the visitor clicks the q-gram `aba`.

1. The button, made by `controls.button`, carries a *change* as JSON: `{"select": "gram:aba", …}`.
   `static/viewer.js` sends that to the shell.
2. `content.apply_change` applies the change to the URL's parameters. The result is the new `View`:
   `stage=counts&q=3&select=gram:aba`.
3. The shell calls `content.header` and `content.body` with that view and the visitor's `Workspace`, which
   holds what a URL cannot: uploads, and results that were computed earlier.
4. `content.body` loads the grammar and parses q and the selection, which makes a `Request`. It passes the request
   to the page, here `explore.panel`, and that passes it to the tab, here `counts.panel`.
5. The tab returns a `Panel`: HTML, pictures and downloads. The shell sends `Panel.data()` back to `viewer.js`.

Which module makes which tab
----------------------------
The parameter `page` chooses `explore`, `learn`, `debug`, `compare` or `help`, and each has a module of that name.
`first_screen` is the page at the bare address, and `header` with `reading_options` the top of all others.
The tabs of Explore are called *stages*. `explore.STAGES` lists them, and the parameter `stage` chooses one.

    Map                            text_map, with summary, find, map_range, text_pane, repeats and unusual
    Similarity                     the package collection, with record_pair
    Repeats                        repeats
    Counts                         counts
    Rules                          rules, with the numbers from rule_table
    Re-Pair                        rounds
    Tree, DAG, Window, Neighbors   graphs, with graph_facts beside Neighbors
    Strings tᵢ                     boundaries
    Steps                          steps
    Trie                           trie
    dup                            dup
    Race                           race

To add a column to a table, add a `Column` to the list in `_columns`, in `repeats`, `counts`, `rules` or
`boundaries`. The figures of Compare come from `diagnostics.comparison_table`, and its two texts side by side
from `changes`.

The tabs share `layout` (their arrangement), `details` (the selection in words), `strip` (the line of text at the
bottom), `tables`, `controls` (buttons and fields), `blocks` (other pieces of HTML) and `reading` (readable text).

Read a parameter only when it is needed
---------------------------------------
The offline page caches each panel. The cache key is the set of parameters that were read while it was made, from
the view or from `Workspace.actions`. So a panel must depend on nothing but those and the grammar. A parameter that is
read needlessly makes the page store the same panel again for each of its values.
"""
