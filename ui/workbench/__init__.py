"""The uncertainty workbench: a page for each tool."""
