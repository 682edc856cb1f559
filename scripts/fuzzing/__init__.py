"""The fuzzers: `differential`, `small_widths`, `parsers` and `mutants`, and their parts."""
