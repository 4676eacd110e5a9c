"""Units, and values as people type them."""
