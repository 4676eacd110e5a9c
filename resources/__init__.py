"""Icons, help text and the desktop entry."""
