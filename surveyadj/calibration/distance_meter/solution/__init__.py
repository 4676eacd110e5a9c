"""From reduced distances to corrections, their tests and their budget."""
