"""The open project's file: opening, saving and recovery."""
