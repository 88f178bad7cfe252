"""The lines of a real plant: `replayed` times any, and the other kinds are faster on some."""
