"""Guessing the layout: where each table stands, what it holds, and each line's role and unit."""
