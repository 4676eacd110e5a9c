"""The workbench as a project holds it: what was typed into each tool, and running that."""
