"""``compare``: merged models beside n-gram models."""
