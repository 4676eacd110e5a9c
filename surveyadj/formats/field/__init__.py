"""The files of total stations and digital levels: each is read into a field book, which is then reduced."""
