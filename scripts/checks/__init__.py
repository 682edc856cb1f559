"""Checks that need more than the tests do: other compilers, public programs, a clean install."""
