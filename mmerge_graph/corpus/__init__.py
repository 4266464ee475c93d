"""Files and lists become token sequences, and integer arrays."""
