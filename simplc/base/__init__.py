"""What every other package builds on: source text, diagnostics as data, and their rendering."""
