"""Measurements. Each module with a `main` runs as `python -m scripts.benchmarks.NAME`."""
