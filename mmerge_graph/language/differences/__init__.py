"""What one model accepts and another does not."""
