"""Finds out which operation a piece of code imitates: guess, and then prove.

`regions` cuts the code out, `tracing` runs it on samples, and `guessing` names one of the
`families` that gives the same results. `candidates` lists the relations that held at each loop on
those samples. `induction` proves the guess from them, for all inputs within the guard's `precondition`.

Samples only suggest. A wrong guess or a false candidate costs time, and is never believed.
"""
