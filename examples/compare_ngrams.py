"""Compare a merged model with n-gram graphs
=========================================

On synthetic dialogues, merging finds a graph that is smaller than the trigram model's, and predicts
better.
"""

from pathlib import Path

import mmerge_graph as mm

data = Path(__file__).parent / "data"
comparison = mm.compare(data / "train.txt", data / "test.txt", dev=data / "dev.txt")
print(comparison)

mm.draw(comparison, "compare_ngrams.svg", view="curves")
