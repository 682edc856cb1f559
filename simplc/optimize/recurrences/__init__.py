"""Solves loops: finds how often one repeats, and its variables after any number k of iterations.

`recurrence` reads a loop, and `solver` directs the work. `closed_forms` tries the rules in `sums`,
`counters` and `division` on each variable, and `trip_counts` solves the exit test. Each rule is an
induction on k. It records in a `Derivation` whatever that needs, and `upper_bounds` turns those
needs into the guard.
"""
