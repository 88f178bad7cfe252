"""What runs a method: budgets, the clock, child processes and compiling."""
