"""The files of total stations and digital levels. Each reader only fills a field book."""
