"""The method `exact`: pricing sets of jobs, and covering the jobs with them."""
