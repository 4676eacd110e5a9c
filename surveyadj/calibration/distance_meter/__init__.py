"""The calibration of a distance meter: a job is reduced, and then solved."""
