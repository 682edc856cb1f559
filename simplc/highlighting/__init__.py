"""Syntax highlighting. These modules put each language's colours in a tool's form."""
