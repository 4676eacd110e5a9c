"""The statistics of repeated readings."""
