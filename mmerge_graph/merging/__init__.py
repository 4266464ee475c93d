"""Criteria, constraints, the search, its history, and refinement."""
