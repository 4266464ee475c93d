"""One file for each input format, and the table that picks one."""
