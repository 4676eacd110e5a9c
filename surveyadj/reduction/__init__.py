"""From a field book to observations and points."""
