"""What stands between the stages and the tools: a `Compilation`, and the engines that run it.

A cached run imports `compilation`, `choice` and `native`, so those import the stages only when
they need them.
"""
