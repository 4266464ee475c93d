"""Pictures of a grammar: its networks, a parse tree, and its steps."""
