"""Calibrations, certificates, field sheets and the register as documents."""
