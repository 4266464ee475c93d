"""What the readers of tables share: finding a header, and going through the rows."""
