"""The immutable result: coordinates, residuals, their tests, derived values and budgets."""
