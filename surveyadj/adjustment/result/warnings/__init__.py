"""What a user should know about a result before trusting it."""
