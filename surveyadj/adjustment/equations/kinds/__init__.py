"""The equations of each kind of observation, vectorised."""
