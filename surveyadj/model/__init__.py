"""What the user states: points, observations, instruments and settings, in metres and radians."""
