"""Start values for the coordinates that the user has not given."""
