"""The unknowns, and the observation equations at a given value of them."""
