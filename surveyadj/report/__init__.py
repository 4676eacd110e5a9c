"""What is said of a result, as blocks that the terminal, the window, HTML and PDF all show."""
