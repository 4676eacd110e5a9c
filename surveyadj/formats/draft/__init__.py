"""A project as text, which may hold bad cells. Every reader of tables fills one, and the window edits one."""
