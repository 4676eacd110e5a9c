"""From what makers and field practice say to standard deviations, and where each of those came from."""
