"""What is wrong or wasteful in a grammar, and how several compare."""
