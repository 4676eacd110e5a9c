"""The commands of the menus that need more than a line. All but the help are imported when first used."""
