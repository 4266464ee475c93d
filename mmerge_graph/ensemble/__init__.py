"""``language_model``: merged models, grown and fitted together."""
