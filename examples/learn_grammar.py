"""Learn a grammar with phrases, and parse a sentence
==================================================

Sixty synthetic sentences give the rules that a textbook would print, with one category for the noun
phrase wherever it stands.
"""

from pathlib import Path

import mmerge_graph as mm

grammar = mm.learn_grammar(Path(__file__).parent / "data" / "sentences.txt")
print(grammar.steps, grammar, sep="\n\n", end="\n\n")

names = {"TheCook": "NP", "MetTheCook": "VP", "The": "Det", "Cook": "N", "Sang": "Vi", "Met": "Vt"}
grammar = grammar.renamed(names)
sentence = "the poet who met a sailor sang"
print(mm.parse(grammar, sentence))
print(mm.parse(grammar, "the poet who met sang"))

mm.draw(grammar, "learn_grammar.svg", sequence=sentence)
