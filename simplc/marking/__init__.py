"""`simplc-test`, which runs suites of programs against simplc or a student's implementation.

`tests/test.py` runs this package on Python 3.8 too. So what `--generate`, `--junit` and
`--compiler` need is imported late, and the rest imports only the lightest modules of simplc.
"""
