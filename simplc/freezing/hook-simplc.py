"""Leaves the compiler out of a frozen application, which has no headers to build with."""

excludedimports = [
    *("simplc.backends", "simplc.ir", "simplc.optimize", "simplc.transforms"),
    *("simplc.languages.report", "simplc.native.extension", "simplc.native.executable"),
]
