"""Tables to read, and sheets to type into."""
