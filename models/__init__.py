"""Pyomo formulations, the HiGHS driver, lower bounds and the exact method."""
