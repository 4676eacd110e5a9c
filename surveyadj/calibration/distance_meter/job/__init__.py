"""A calibration as it was typed or imported."""
