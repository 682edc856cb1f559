"""Leaves the compiler out of a frozen application, which has no headers to build with."""

excludedimports = ["simplc.pipeline"]
