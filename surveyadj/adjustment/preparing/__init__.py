"""What the engine makes of the rows as they stand, and the mistakes that they may hold."""
