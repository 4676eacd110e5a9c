"""Writing CSV, xlsx and JSON."""
