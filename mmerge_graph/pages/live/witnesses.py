"""The Grammar view's lesson: sentences that tell the bigram graph, flat graph and grammar apart."""

import math
from collections.abc import Iterable
from itertools import islice

from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.language.differences.difference import difference
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.pages.live.material import Material
from mmerge_graph.pages.stage_data import Data
from mmerge_graph.scoring.prediction import log_probability, sample

_DRAWS, _LONGEST = 400, 40

Model = MarkovModel | Grammar


def witness_data(
    material: Material, bigram: MarkovModel, flat: MarkovModel, grammar: Grammar
) -> Data:
    """For each model and the next, a short sentence that only one accepts, each way round."""
    change = difference(bigram, flat, count=1)
    below = [*change.only_a, *change.only_b]
    above = [*_only_in(flat, grammar), *_only_in(grammar, flat)]
    remarks = ["The two graphs accept the same sentences."] * bool(change.same)
    remarks += ["No sample tells the flat graph from the grammar."] * (not above)
    witnesses = [
        {
            "line": line,
            "shown": material.shown(tokens),
            "verdicts": [_accepts(model, tokens) for model in (bigram, flat, grammar)],
        }
        for tokens in dict.fromkeys(map(tuple, below + above))
        if (line := material.line(tokens)) is not None
    ]
    return {"witnesses": witnesses, "remarks": remarks}


def _only_in(model: Model, other: Model) -> Iterable[list[str]]:
    """The shortest of a model's samples that the other rejects, if there is one.

    No method can settle whether a grammar and a graph have one language.
    """
    drawn = {tuple(tokens) for tokens in sample(model, _DRAWS, seed=0) if len(tokens) <= _LONGEST}
    ranked = sorted(drawn, key=lambda tokens: (len(tokens), tokens))
    return islice((list(tokens) for tokens in ranked if not _accepts(other, tokens)), 1)


def _accepts(model: Model, tokens: Iterable[str]) -> bool:
    return log_probability(model, list(tokens)) > -math.inf
