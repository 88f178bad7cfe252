"""The lines of a real plant: `replayed` times any, and `undated` and `dated` are faster on some."""
