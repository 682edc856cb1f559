"""Syntax highlighting. `rules` is the one table, and the other modules put it in a tool's form."""
