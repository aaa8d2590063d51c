"""An address in, HTML and SVG out: a module for each view, and the scripts that show them."""
