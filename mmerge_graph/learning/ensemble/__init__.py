"""How `language_model` grows its merged models, and fits them together."""
