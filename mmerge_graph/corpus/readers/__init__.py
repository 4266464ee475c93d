"""Step 3: lines become sequences. One file for each format, and the table that picks one."""
