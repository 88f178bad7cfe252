"""The lines of a real plant: `undated` and `dated`, and in `line` what they share."""
