"""The register of instruments and baselines, and carrying a calibration into a survey."""
