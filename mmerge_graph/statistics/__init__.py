"""Folds, resampling and tests: how sure a result from one data set is."""
