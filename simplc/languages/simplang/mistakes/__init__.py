"""Reads common mistakes as what they were meant to be, and says how SimpLang writes that.

The parser calls these modules where the text does not fit its rule. A `read_` function reports the
mistake and returns a tree for it, calling back into the parser for the parts that are right.
"""
