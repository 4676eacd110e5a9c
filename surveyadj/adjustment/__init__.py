"""The one engine: equations, error model, datum, start values and quality, for lines and networks alike."""
