"""Smoothing, the n-gram baseline, prediction and evaluation."""
