"""Finds out which operation a piece of code imitates: guess, and then prove.

`regions` cuts the code out, `tracing` runs it on samples, and `guessing` names an operation that
gives the same results. `candidates` lists the relations that held at each loop on those samples.
`induction` then proves the guess from them, for all inputs that pass the guard in `limits`.

Samples only suggest. A wrong guess or a false candidate costs time, and is never believed.
"""
