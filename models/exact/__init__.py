"""The method `exact`: evaluating sets of jobs, and covering the jobs with them."""
