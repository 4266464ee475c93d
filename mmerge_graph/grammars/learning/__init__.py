"""The search for a grammar: start reading at `search.py`."""
