"""What a table's columns, titles and units mean."""
