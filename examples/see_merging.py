"""See an automaton being merged
=============================

The paper's Figure 1: three strings, from one path each to the language ``(a[bc])+``.
"""

import mmerge_graph as mm

history = mm.merge(["ab", "ac", "abac"], states=2)
for step in history.steps:
    print(f"Merging {step.kept} and {step.removed} loses {step.loss:.3f} nats.")
print("The language is now", mm.to_regex(history.model))

mm.draw(history, "see_merging.svg", stages=[8, 7, 4, 3, 2])
