"""The table of methods, which composes the heuristics and the models."""
