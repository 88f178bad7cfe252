"""The compact MILP in Pyomo, and the solver's driver."""
