"""Finds out which operation a piece of code imitates: guess, and then prove.

1. `fragments` picks the code, and `regions` makes a closed program of it.
2. `tracing` runs that, and `guessing` names one of the `families` that gives the same results.
3. `sampling` runs it on more inputs, and `candidates` lists what held at each loop in those runs.
4. `induction` proves the guess from those, under a precondition that becomes the guard.

Samples only suggest. A wrong guess or a false candidate costs time, and is never believed.
"""
