"""Giving each row and column of a table its role, with a reason.

In order: `operations` or `direction` finds the layout, `options` applies the user's word,
`headings` and then `columns` find the machines, `rows` and `totals` find the jobs, and `verdict`
refuses or gives notice. `evidence` has the arithmetic.
"""
