"""The manual in the window: its pages, the search, and which page explains what is on screen."""
