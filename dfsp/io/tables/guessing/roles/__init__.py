"""The role of each row and column in a table of times, with a reason.

In order: `operations` or `direction` finds the shape, `headings` and then `columns` find the
machines, and `rows` and `totals` find the jobs. Numbers alone decide nothing: they raise questions.
"""
