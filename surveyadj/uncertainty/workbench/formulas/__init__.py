"""The typed inputs of a formula, and the units of its outputs."""
