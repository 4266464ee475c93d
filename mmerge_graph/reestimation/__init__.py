"""Counts averaged over paths, for a graph that predicts better than whole counts let it."""
