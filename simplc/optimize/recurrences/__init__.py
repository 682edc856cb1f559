"""Solves loops: finds how often one repeats, and its variables after any number k of iterations."""
