"""A reader for each other tool's files."""
