"""The thesis's metaheuristics. Its constructive rules are in `heuristics.constructive`."""
