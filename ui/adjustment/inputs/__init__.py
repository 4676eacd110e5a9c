"""The project's tables and settings, to edit."""
