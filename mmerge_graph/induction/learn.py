"""A small, readable model from a corpus, with no settings."""

from mmerge_graph.base.errors import MergeError, check_positive, check_whole
from mmerge_graph.base.progress import task
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.read import CorpusLike, read_corpus
from mmerge_graph.induction.automata import automaton_candidates
from mmerge_graph.induction.candidates import Problem
from mmerge_graph.induction.choosing import chosen_model
from mmerge_graph.induction.greedy import merging_candidates
from mmerge_graph.induction.posterior import Prior
from mmerge_graph.induction.splitting import splitting_candidates
from mmerge_graph.merging.selection import read_dev
from mmerge_graph.model.graph import MarkovModel


def learn(
    corpus: CorpusLike,
    *,
    states: int | None = None,
    dev: CorpusLike | None = None,
    prior_weight: float = 1.0,
    reestimate: bool = False,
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
    reestimate
        Average the counts over paths, so that they may be fractions. That predicts better.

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

    with task("Learning", 3) as advance:
        found = list(merging_candidates(problem))
        advance(1)
        found += automaton_candidates(problem)
        advance(1)
        found += list(splitting_candidates(problem, found))
        advance(1)
    return chosen_model(problem, found, held_out, reestimate=reestimate)


def _check_states(states: int | None, corpus: Corpus) -> None:
    if states is None:
        return
    check_whole("The number of states", states, 1)
    if states > corpus.token_count:
        raise MergeError(
            f"The corpus has only {counted(corpus.token_count, 'token')}, too few for "
            f"{counted(states, 'state')}. Ask for fewer, or leave the number open."
        )
