"""STAR*NET's data and project files."""
