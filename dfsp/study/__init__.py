"""Benchmark studies: running them, storing them and their statistics."""
