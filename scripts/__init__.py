"""Development tools: set-up, benchmarks and fuzzers."""
