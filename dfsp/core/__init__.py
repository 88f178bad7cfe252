"""The problem alone: instances, rules, schedules, the checker and results."""
