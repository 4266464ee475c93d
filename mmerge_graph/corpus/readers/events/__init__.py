"""What the readers of event logs share: columns, times and cases."""
