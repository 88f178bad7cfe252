"""Results and schedules, written and read back."""
