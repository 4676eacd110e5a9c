"""Formulas as data: their grammar, their operations and their Taylor series."""
