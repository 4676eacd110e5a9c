"""Running one item: readings, a fit, a formula or a comparison."""
