"""Carrying uncertainties through formulas."""
