"""Compiled kernels, constructive rules and metaheuristics."""
