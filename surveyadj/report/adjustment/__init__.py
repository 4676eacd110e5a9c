"""What is said of an adjustment."""
