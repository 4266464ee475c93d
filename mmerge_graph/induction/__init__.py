"""``learn``: the posterior, and the searches whose candidates it ranks."""
