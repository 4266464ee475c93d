"""A small, readable model from a corpus, with no settings."""

from mmerge_graph.base.errors import MergeError, check_positive, check_whole
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.read import CorpusLike, read_corpus
from mmerge_graph.learning.induction.candidates import Problem
from mmerge_graph.learning.induction.greedy import merged_candidates
from mmerge_graph.learning.induction.posterior import Prior
from mmerge_graph.merging.selection import read_dev
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.scoring.evaluation import evaluate


def learn(
    corpus: CorpusLike,
    *,
    states: int | None = None,
    dev: CorpusLike | None = None,
    prior_weight: float = 1.0,
) -> MarkovModel:
    """The most probable model that the searches find.

    Examples
    --------
    >>> mm.learn(["ab", "abab"])
    <MarkovModel of 2 states, 4 edges>
    """
    check_positive("The prior weight", prior_weight)
    training = read_corpus(corpus)
    if states is not None:
        check_whole("The number of states", states, 1)
        if states > training.token_count:
            raise MergeError(f"The corpus has only {counted(training.token_count, 'token')}.")
    problem = Problem(training, Prior(len(training.vocabulary), prior_weight), states)
    candidates = list(merged_candidates(problem))
    if dev is None:
        best = max(candidates, key=lambda candidate: candidate.log_posterior)
    else:
        held_out = read_dev(dev, problem.start(2).counts)
        best = min(candidates, key=lambda one: evaluate(one.to_model(), held_out).perplexity_known)
    model = best.to_model()
    model.graph["about"] = {"search": best.search, "start": best.start.name}
    return model
