"""Charts as plain data, and their one layout as shapes."""
