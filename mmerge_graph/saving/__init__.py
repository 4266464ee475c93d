"""Our own saved files."""
