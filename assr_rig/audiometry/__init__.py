"""Hearing logic, with no I/O: the evidence at each level, the search, estimates, masking and level limits."""
