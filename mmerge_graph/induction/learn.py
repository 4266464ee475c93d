"""A small, readable model from a corpus, with no settings."""

import math
from dataclasses import replace

from mmerge_graph.base.compiling import expect_large_work
from mmerge_graph.base.errors import MergeError, check_positive, check_whole
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.negatives import read_negatives
from mmerge_graph.corpus.read import CorpusLike, read_corpus
from mmerge_graph.corpus.weighted import Weighted
from mmerge_graph.induction.candidates import Problem
from mmerge_graph.induction.held_out import averaged, best_on
from mmerge_graph.induction.prior import Prior
from mmerge_graph.induction.result import as_graph
from mmerge_graph.induction.searches import all_candidates
from mmerge_graph.induction.splitting import LEAST_TOKENS_TO_TRAIN
from mmerge_graph.merging.selection import read_dev
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.reestimation.reestimate import ROOM


def learn(
    corpus: CorpusLike,
    *,
    states: int | None = None,
    dev: CorpusLike | None = None,
    prior_weight: float = 1.0,
    classes: bool = True,
    reestimate: bool = False,
    negatives: CorpusLike | None = None,
) -> MarkovModel:
    """A small model of a corpus: the most probable one that several searches find.

    The searches take short strings apart into fields, merge n-gram models, fold the prefix tree
    into an automaton, and split and merge states that share tokens. One posterior ranks all that
    they find, and so chooses the size.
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
    classes
        Whether a state may emit a whole class of characters, such as the digits, where the
        examples show only some. Its ``counts`` are 0 for the others.
    reestimate
        Average the counts over paths, so that they may be fractions. That predicts better.
    negatives
        Sequences that the model must reject, read like the corpus.

    Examples
    --------
    >>> model = mm.learn(["ab", "abab"])
    >>> model, mm.to_regex(model)
    (<MarkovModel of 2 states, 4 edges>, '(ab)+')
    >>> [mm.to_regex(mm.learn(["ab", "abab"], prior_weight=w)) for w in (0.1, 100)]
    ['ab(ab)?', '[ab]+']
    >>> mm.to_regex(mm.learn(["INV-0412", "INV-9377", "INV-1285", "INV-6004"]))
    'INV-[0-9]{4}'
    >>> mm.to_regex(mm.learn(["ab", "abab"], negatives=["ababab"]))
    'ab(ab)?'
    """
    check_positive("The prior weight", prior_weight)
    training = read_corpus(corpus)
    _check_states(states, training)
    size = None if states is None else int(states)
    examples = Weighted.of(training, _room(training, size, reestimate or dev is not None))
    choices = examples.choices if states is None and dev is None else 0
    prior = Prior.of(training, float(prior_weight), choices)
    rejected = sorted(read_negatives(negatives, training))
    if rejected and training.is_censored.all():
        raise MergeError(
            "Negatives are whole sequences, but every example was cut off, so the model has no "
            "ends. Leave the negatives out, or give some examples that are complete."
        )
    problem = Problem(examples, prior, size, rejected, bool(classes), reestimate=bool(reestimate))
    if dev is not None:
        held_out = read_dev(dev, problem.start(2).counts)
        problem = replace(problem, dev=held_out)

    if problem.size >= LEAST_TOKENS_TO_TRAIN:
        expect_large_work()
    found = all_candidates(problem)
    best = problem.most_probable(found) if problem.dev is None else best_on(problem.dev, found)
    if problem.distance(least := best.counts.states):
        raise MergeError(
            f"No model of {counted(size or 0, 'state')} was found that rejects every negative. "
            f"Ask for {least:,}, or leave the number open."
        )
    if reestimate and dev is None:
        best = averaged(best)
    return as_graph(best, training, sum(not problem.distance(one.counts.states) for one in found))


def _room(corpus: Corpus, states: int | None, is_sampled: bool) -> int:
    """The positions that are needed for so many states, or for the sampler."""
    per_token = 1 + len(corpus) / max(corpus.token_count, 1)
    return max(math.ceil((states or 0) * per_token), ROOM * is_sampled)


def _check_states(states: int | None, corpus: Corpus) -> None:
    if states is None:
        return
    check_whole("The number of states", states, 1)
    if states > corpus.token_count:
        raise MergeError(
            f"The corpus has only {counted(corpus.token_count, 'token')}, too few for "
            f"{counted(states, 'state')}. Ask for fewer, or leave the number open."
        )
