"""Generators, built-in instances, suites and their reference values."""
