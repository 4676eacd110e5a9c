"""Readings, formulas, fits, and rounding a value to its uncertainty."""
