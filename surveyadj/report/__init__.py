"""One document model, which the terminal, the window, HTML and PDF all show."""
