"""The graph, its starting forms, contraction, and paths through it."""
