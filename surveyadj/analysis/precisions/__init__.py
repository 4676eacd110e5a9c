"""Estimating the precisions of instruments and set-ups from a survey itself. estimate.py is the door."""
