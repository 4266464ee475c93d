"""Induce a grammar from a few strings
===================================

Eight strings are enough to learn that the last letter repeats the first, which no n-gram model of
any order can hold. The sample is Stolcke and Omohundro's.
"""

import mmerge_graph as mm

model = mm.learn(["aa", "bb", "aca", "bcb", "acca", "bccb", "accca", "bcccb"])
print("Language:", mm.to_regex(model))
print("New strings:", *("".join(tokens) for tokens in mm.sample(model, 6, seed=1)))
print(mm.to_pcfg(model))

mm.draw(model, "induce_grammar.svg")
