"""A small, readable model from a corpus, with no settings."""

from typing import Any

from mmerge_graph.base.errors import MergeError, check_positive, check_whole
from mmerge_graph.base.progress import task
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import Corpus, encode, index_of
from mmerge_graph.corpus.read import CorpusLike, read_corpus
from mmerge_graph.induction.automata import automaton_candidates
from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.induction.greedy import merging_candidates
from mmerge_graph.induction.posterior import READABLE_STATES, Prior
from mmerge_graph.induction.splitting import splitting_candidates
from mmerge_graph.merging.selection import read_dev
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.scoring.evaluation import evaluate_stream
from mmerge_graph.scoring.smoothing import Smoothed

_METHODS = {
    "merging": "merging and refining the {} model",
    "folding": "folding the {} into an automaton",
    "splitting": "splitting, re-estimating and merging states, from the {} model",
}


def learn(
    corpus: CorpusLike,
    *,
    states: int | None = None,
    dev: CorpusLike | None = None,
    prior_weight: float = 1.0,
) -> MarkovModel:
    """A small model of a corpus: the most probable one that three searches find.

    The searches merge n-gram models, fold the prefix tree into an automaton, and split and merge
    states that share tokens. One posterior ranks all that they find, and so chooses the size.
    ``model.graph["about"]`` says what was chosen and why, and `retrace` gives a history.

    Parameters
    ----------
    corpus
        A corpus, a file, or a list of sequences.
    states
        The exact number of emitting states, at most one for each token of the corpus.
    dev
        Held-out data. The result is the candidate that predicts it best, however large.
    prior_weight
        How strongly to generalise. Above 1 models get smaller, and below 1 they keep closer to
        the examples.

    Examples
    --------
    >>> model = mm.learn(["ab", "abab"])
    >>> model, mm.to_regex(model)
    (<MarkovModel of 2 states, 4 edges>, '(ab)+')
    >>> [mm.to_regex(mm.learn(["ab", "abab"], prior_weight=w)) for w in (0.1, 100)]
    ['ab(ab)?', '[ab]+']
    """
    check_positive("The prior weight", prior_weight)
    training = read_corpus(corpus)
    _check_states(states, training)
    choices = training.token_count + len(training) if states is None and dev is None else 0
    prior = Prior(len(training.vocabulary), float(prior_weight), choices)
    problem = Problem(training, prior, None if states is None else int(states))
    held_out = None if dev is None else read_dev(dev, problem.start(2).counts)

    with task("Learning", 4) as advance:
        found = list(merging_candidates(problem))
        advance(1)
        found += automaton_candidates(problem)
        advance(1)
        found += list(splitting_candidates(problem, found))
        advance(1)
        found = [one for one in found if states in (None, one.counts.states)]
        best = problem.most_probable(found) if held_out is None else _best_on(held_out, found)
        model = problem.to_model(best)
        advance(1)
    chosen_by = "dev" if dev is not None else "posterior" if states is None else "states"
    model.graph["about"] = _about(best, len(found), chosen_by, prior)
    return model


def _check_states(states: int | None, corpus: Corpus) -> None:
    if states is None:
        return
    check_whole("The number of states", states, 1)
    if states > corpus.token_count:
        raise MergeError(
            f"The corpus has only {counted(corpus.token_count, 'token')}, too few for "
            f"{counted(states, 'state')}. Ask for fewer, or leave the number open."
        )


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
