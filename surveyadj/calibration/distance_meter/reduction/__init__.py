"""From raw readings to one reduced distance for each directed line."""
