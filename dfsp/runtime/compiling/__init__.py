"""Kernels: plain Python functions that also run as machine code. docs/kernels.md is the guide.

Only the child process `compiler` imports Numba. This process loads what that one has made.
"""
