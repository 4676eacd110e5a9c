"""The calibration page: from readings to certificate, the design of a test line, and the register."""
