"""The commands of the menus that need more than a line. Each module is imported when it is first used."""
