"""The writers of a sheet: DOT, which Graphviz renders, and TikZ."""
