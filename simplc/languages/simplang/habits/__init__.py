"""Reads whole constructs of other languages, and works out how SimpLang writes them.

The parser imports each module only once it has met its mistake.
"""
