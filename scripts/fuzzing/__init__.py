"""The parts of the differential fuzzer, `python -m scripts.fuzz`."""
