"""From the searches' candidates to the one model that `learn` returns."""

from collections.abc import Callable
from typing import Any

from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import Corpus, encode, index_of
from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.induction.prior import READABLE_STATES, Prior
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.reestimation.reestimate import reestimated
from mmerge_graph.scoring.evaluation import evaluate_stream
from mmerge_graph.scoring.smoothing import Smoothed

_METHODS = {
    "patterns": "taking the {} apart into fields",
    "categories": "folding the {} into an automaton over categories",
    "merging": "merging and refining the {} model",
    "folding": "folding the {} into an automaton",
    "splitting": "splitting, re-estimating and merging states, from the {} model",
}


def chosen_model(
    problem: Problem,
    found: list[Candidate],
    dev: Corpus | None,
    *,
    reestimate: bool,
    is_allowed: Callable[[Counts], bool] | None = None,
) -> MarkovModel:
    """The best of the candidates as a graph, whose ``about`` says why.

    Where negatives rule some models out, `is_allowed` tells which. All of `found` must pass it.
    """
    found = [one for one in found if problem.states in (None, one.counts.states)]
    best = problem.most_probable(found) if dev is None else _best_on(dev, found)
    model = problem.to_model(best)
    if reestimate:
        model = reestimated(best.counts, problem.corpus, dev, widen=is_allowed is None).to_model()
    chosen_by = "dev" if dev is not None else "posterior" if problem.states is None else "states"
    model.graph["about"] = _about(best, len(found), chosen_by, problem.prior)
    return model


def _best_on(dev: Corpus, candidates: list[Candidate]) -> Candidate:
    """The candidate with the lowest perplexity on known tokens; of equals, the smallest."""
    stream = encode(dev.sequences, index_of(candidates[0].counts.vocabulary))

    def rank(candidate: Candidate) -> tuple[float, int]:
        evaluation = evaluate_stream(Smoothed(candidate.counts, "kneser-ney"), stream)
        return round(evaluation.perplexity_known, 9), candidate.counts.states

    return min(candidates, key=rank)


def _about(best: Candidate, candidates: int, chosen_by: str, prior: Prior) -> dict[str, Any]:
    size, among = counted(best.counts.states, "state"), counted(candidates, "candidate")
    why = {
        "posterior": f"Of {among}, this one of {size} has the highest posterior.",
        "states": f"Of {among} with the {size} asked for, this one has the highest posterior.",
        "dev": f"Of {among}, this one of {size} predicts the dev corpus best.",
    }[chosen_by]
    if chosen_by == "posterior" and best.counts.states >= READABLE_STATES:
        why += " The prior keeps it readable: a larger model may predict better."
    return {
        "start": best.start.name,
        "search": best.start.search,
        "states": best.counts.states,
        "chosen_by": chosen_by,
        "candidates": candidates,
        "log_posterior": round(best.log_posterior, 3),
        "prior_weight": prior.weight,
        "reason": f"{why} It came from {_METHODS[best.start.search].format(best.start.name)}.",
    }
