"""Leaves the compiler out of a frozen application, which has no headers to build with."""

excludedimports = [
    f"simplc.{name}" for name in ("backends", "driver.builds", "ir", "optimize", "transforms")
]
