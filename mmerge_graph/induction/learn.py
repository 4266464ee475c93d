"""A small, readable model from a corpus, with no settings."""

import math
from dataclasses import replace
from itertools import compress

from mmerge_graph.base.compiling import expect_large_work
from mmerge_graph.base.errors import MergeError, check_positive, check_whole, option
from mmerge_graph.base.text import counted, printable
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.negatives import read_negatives
from mmerge_graph.corpus.read import CorpusLike, read_corpus, read_held_out
from mmerge_graph.corpus.weighted import Weighted
from mmerge_graph.induction.candidates import Problem
from mmerge_graph.induction.held_out import averaged, best_on
from mmerge_graph.induction.online import extended
from mmerge_graph.induction.prior import Prior
from mmerge_graph.induction.result import as_extension, as_graph
from mmerge_graph.induction.searches import all_candidates
from mmerge_graph.induction.splitting import LEAST_TOKENS_TO_TRAIN
from mmerge_graph.merging.negatives import accepted
from mmerge_graph.merging.selection import read_dev
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel, ModelLike, model_of
from mmerge_graph.reestimation.reestimate import SAMPLED_POSITIONS
from mmerge_graph.scoring.predictor import Scorable
from mmerge_graph.scoring.smoothing import Smoothed


def learn(
    corpus: CorpusLike,
    *,
    states: int | None = None,
    dev: CorpusLike | None = None,
    prior_weight: float = 1.0,
    classes: bool = True,
    reestimate: bool = False,
    negatives: CorpusLike | None = None,
    start: ModelLike | Scorable | None = None,
    tokens: str = "auto",
) -> MarkovModel:
    """A small model of a corpus: the most probable one that several searches find.

    The searches take short strings apart into fields, merge n-gram models, fold the prefix tree
    into an automaton, and split and merge states that share tokens. One posterior ranks all that
    they find, and so chooses the size.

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
    start
        A graph that is to take in `corpus`, which then holds only the new examples. Its states keep
        their ids, its counts only rise, and it accepts all that it did. A history or a smoothed
        graph stands for its graph. It goes with neither `states`, `dev` nor `reestimate`.
    tokens
        ``"words"`` or ``"characters"``: what lines are split into, where the guess is wrong.

    Returns
    -------
    MarkovModel
        A new graph. Its ``about`` says what was chosen and why, and `retrace` gives it a history.

    References
    ----------
    Stolcke and Omohundro (1993). Hidden Markov model induction by Bayesian model merging.
    Advances in Neural Information Processing Systems 5.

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
    >>> mm.to_regex(mm.learn(["abc"], start=model))
    '(ab)+c?'
    """
    check_positive("The prior weight", prior_weight)
    corpus = corpus if tokens == "auto" else read_corpus(corpus, tokens=tokens)
    if start is not None:
        if states is not None or dev is not None or reestimate:
            given = "reestimate" if reestimate else "states" if dev is None else "dev"
            raise MergeError(
                f"{option('start')} keeps the old states, so it cannot go with {option(given)}. "
                "Leave one out, or learn again from the old and the new examples together."
            )
        return _extended(graph_of(start), corpus, negatives, float(prior_weight), bool(classes))
    training = read_corpus(corpus)
    _check_states(states, training)
    size = None if states is None else int(states)
    examples = Weighted.of(training, _room(training, size, bool(reestimate) or dev is not None))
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


def graph_of(start: ModelLike | Scorable) -> MarkovModel:
    """The graph that a start stands for."""
    if isinstance(start, Smoothed):
        return start.counts.to_model()
    if isinstance(start, Scorable):
        raise MergeError(
            f"{option('start')} needs a graph, as learn or merge makes one. A grammar is a start "
            "for the grammar learner, and a language model has to be trained again."
        )
    return model_of(start)


def _extended(
    model: MarkovModel,
    source: CorpusLike,
    negatives: CorpusLike | None,
    weight: float,
    classes: bool,
) -> MarkovModel:
    start = Counts.from_model(model)
    corpus = read_held_out(source, start.reading, set(start.vocabulary)).changed(
        reading=start.reading
    )
    rejected = sorted(read_negatives(negatives, corpus))
    for tokens in compress(rejected, accepted(start, rejected)):
        raise MergeError(
            f"The start accepts the counter-example '{printable(start.reading.join(tokens), 80)}', "
            "and keeps all that it accepts. Learn again from the old and the new examples together."
        )

    def learned(others: Corpus) -> MarkovModel:
        kept = None if others.is_censored.all() else rejected or None
        return learn(others, prior_weight=weight, classes=classes, negatives=kept)

    return as_extension(extended(start, corpus, rejected, weight, learned), model, corpus)


def _room(corpus: Corpus, states: int | None, is_sampled: bool) -> int:
    """The positions that are needed for so many states, or for the sampler."""
    per_token = 1 + len(corpus) / max(corpus.token_count, 1)
    return max(math.ceil((states or 0) * per_token), SAMPLED_POSITIONS * is_sampled)


def _check_states(states: int | None, corpus: Corpus) -> None:
    if states is None:
        return
    check_whole("The number of states", states, 1)
    if states > corpus.token_count:
        raise MergeError(
            f"The corpus has only {counted(corpus.token_count, 'token')}, too few for "
            f"{counted(states, 'state')}. Ask for fewer, or leave the number open."
        )
