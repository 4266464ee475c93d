"""The offline report and the live page, on one script."""
