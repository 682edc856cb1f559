"""Random programs, and their shrinking: for `simplc-test --generate` and for the fuzzer."""
