"""Stating precisions from a maker's line or a class, and estimating them from the survey."""
