"""What can be wrong with a project before anything is adjusted."""
