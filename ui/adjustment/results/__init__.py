"""The tabs that show a result."""
