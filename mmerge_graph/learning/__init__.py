"""Whole jobs on top of merging: ``learn``, ``language_model`` and ``compare``."""
