"""The cells of a file, and what one cell can say: a number, a unit, a date or a known word."""
