"""What a graph accepts: automata, expressions, grammars, classes and differences."""
