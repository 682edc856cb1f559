"""Proves facts about true integers, which never wrap.

`algebra` rewrites machine words, and knows little of order. This package decides whether some
polynomial inequalities follow from others, which is what an induction over a loop needs. It is
sound and incomplete: what it does not prove may still be true.
"""
