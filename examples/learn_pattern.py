"""Learn the pattern of a column
=============================

Sixty synthetic invoice numbers, two of which were mistyped, give a pattern and a picture. The two
come first among the surprises.
"""

from pathlib import Path

import mmerge_graph as mm

numbers = mm.read_corpus(Path(__file__).parent / "data/invoices.csv", column="invoice")
model = mm.learn(numbers)
print("Pattern:", mm.to_regex(model))
print("New values:", *("".join(tokens) for tokens in mm.sample(model, 3, seed=1)))
print("Oddest values:", *("".join(odd.tokens) for odd in mm.surprises(model, numbers)[:2]))

mm.draw(model, "learn_pattern.svg")
