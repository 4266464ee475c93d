"""What a learner generalised, in a few examples."""

import random

from mmerge_graph.base.text import printable
from mmerge_graph.cli.output import say
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.scoring.prediction import as_predictor
from mmerge_graph.scoring.predictor import Scorable

_SHOWN, _DRAWS, _LONGEST = 5, 60, 200


def show_new_sequences(model: MarkovModel | Scorable, corpus: Corpus) -> None:
    """Print some samples that are not in the corpus, if there are any."""
    predictor, rng = as_predictor(model), random.Random(0)
    drawn = (predictor.draw(predictor.begin(), rng, _LONGEST + 1) for _ in range(_DRAWS))
    lines = {
        tuple(tokens): corpus.reading.join(tokens)
        for tokens in filter(predictor.is_possible, drawn)
    }
    for tokens in corpus.distinct:
        lines.pop(tuple(tokens), None)
    if new := [line for line in lines.values() if 0 < len(line) <= _LONGEST][:_SHOWN]:
        say()
        say("It also accepts, for example:")
        for line in new:
            print(" ", printable(line))
