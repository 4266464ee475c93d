"""Saving and loading, and other tools' formats."""
