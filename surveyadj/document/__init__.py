"""How a document is drawn: blocks and charts as text, HTML and PDF. Knows nothing of surveying."""
