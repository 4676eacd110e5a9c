"""What can be typed into each tool, and how a project stores it."""
