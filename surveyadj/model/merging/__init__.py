"""Making one project of several: what they share, what comes twice, and what orients each set-up."""
