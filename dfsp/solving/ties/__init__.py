"""Of the schedules with one value, finding the least late."""
