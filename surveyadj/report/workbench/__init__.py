"""What is said of readings, formulas, fits and comparisons."""
