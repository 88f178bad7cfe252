"""Text and charts of a schedule, a run or a trade-off."""
