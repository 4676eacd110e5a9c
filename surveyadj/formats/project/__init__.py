"""The project file: its text, its parts, and saving into one that exists."""
