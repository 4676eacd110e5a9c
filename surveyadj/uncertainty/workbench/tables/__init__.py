"""From a table as people keep it to columns of readings."""
