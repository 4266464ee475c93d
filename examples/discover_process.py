"""Discover the process in an event log
====================================

A synthetic log of 160 orders, as a spreadsheet would export it. Cases 0042, 0097 and 0131 were made
to go wrong.
"""

from pathlib import Path

import mmerge_graph as mm

log = mm.read_corpus(Path(__file__).parent / "data" / "orders.csv")
model = mm.learn(log)
for case in mm.surprises(model, log)[:5]:
    print(case.name, " > ".join(case.tokens))

mm.draw(model, "discover_process.svg")
