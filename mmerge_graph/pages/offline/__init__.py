"""What goes into the offline report."""
