"""The interpreters, which define what a program means and need no C compiler."""
