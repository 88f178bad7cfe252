"""The problem, its schedules and results, and what every solver shares."""
