"""Tables of points, observations and instruments."""
