"""The adjustment page: inputs, plot and results."""
