"""The window. It holds no mathematics: it edits a draft, and shows what the other layers make of it."""
