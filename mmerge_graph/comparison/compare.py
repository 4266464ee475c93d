"""Merged models beside n-gram models, on the same vocabulary and the same scored tokens."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mmerge_graph.base.errors import MergeError, check_whole, option
from mmerge_graph.base.progress import task
from mmerge_graph.base.text import counted, printable
from mmerge_graph.comparison.entrants import (
    LEARNED,
    MERGED,
    Entrant,
    Learner,
    Models,
    best_plain_runs,
    entrant,
    named_models,
    ngram_entrant,
)
from mmerge_graph.comparison.figures import Match
from mmerge_graph.comparison.matching import ORDERS, smallest_matches
from mmerge_graph.comparison.orders import HIGHEST_ORDER, choose_order
from mmerge_graph.comparison.result import Comparison
from mmerge_graph.comparison.topology import relation
from mmerge_graph.comparison.trial import FEWEST_SEQUENCES, Outcome, Trial
from mmerge_graph.comparison.wording import match_name
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.held_out import check_has_tokens, read_unseen
from mmerge_graph.corpus.read import CorpusLike, read_corpus, read_held_out
from mmerge_graph.ensemble.language_model import language_model
from mmerge_graph.induction.learn import learn
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.starts import ngram_name
from mmerge_graph.scoring.smoothing import Smoothed
from mmerge_graph.statistics.design import FEWEST_UNITS, Design, generator

_FOLDS = 5


def compare(
    train: CorpusLike,
    test: CorpusLike | None = None,
    *,
    dev: CorpusLike | None = None,
    models: Models | None = None,
    order: int = 3,
    folds: int | None = None,
    seed: int | None = None,
) -> Comparison:
    """Set merged models beside Kneser-Ney n-gram models, on a test corpus or by cross-validation.

    Parameters
    ----------
    train, test
        The corpus that every model learns from, and the one that scores them. Nothing is chosen
        on `test`. Without it, each fold of `train` is scored by models of the other folds,
        and an individual's sequences stay in one fold.
    dev
        Held-out data for choosing sizes and weights. Without it, part of `train` is used.
    models
        Graphs, histories, predictors or grammars of `train`, in a list or by name; or functions
        that make one from a corpus, which are all that cross-validation can take. By default,
        the merged graph that predicts held-out data best, and the graph of `learn`. With `test`,
        also `language_model`, and the result's ``matches``.
    order
        The n-gram models go up to this order, and the highest is the baseline. Cross-validation
        goes on to the best order if that is higher, and takes the best as the baseline.
    folds
        The number of folds, where there is no `test`. By default 5.
    seed
        For the folds and the order tests. Without one, the result is also the same every time.

    Returns
    -------
    Comparison
        A row for each model, and a ``verdict`` in words.

    References
    ----------
    Anderson, T. W. and Goodman, L. A. (1957). Statistical inference about Markov chains. *Annals of
    Mathematical Statistics* 28, 89-110. (The test of each order.)

    Examples
    --------
    >>> train = ["a b", "a c", "a b a c"]
    >>> small = mm.merge(train, states=2).model
    >>> comparison = mm.compare(train, ["a c a b", "a b"], models={"small": small})
    >>> [(row.name, row.states, row.accepted) for row in comparison.rows]
    [('unigram', 1, 1.0), ('bigram', 3, 0.5), ('trigram', 4, 0.5), ('small', 2, 1.0)]
    >>> mm.compare(["a x b", "c x d"] * 10).baseline
    'trigram'
    """
    check_whole("The order", order, 1)
    rng = generator(seed)
    if order > HIGHEST_ORDER:
        raise MergeError(f"Compare goes up to order {HIGHEST_ORDER}: choose a lower order.")
    given = None if models is None else named_models(models)
    if test is None:
        return _cross_validated(train, dev, given, order, _FOLDS if folds is None else folds, rng)
    if folds is not None:
        raise MergeError(f"Give {option('test')} or {option('folds')}, not both.")
    return _tested(train, test, dev, given, order)


def _tested(
    train: CorpusLike,
    test: CorpusLike,
    dev: CorpusLike | None,
    given: dict[str, object] | None,
    order: int,
) -> Comparison:
    ready = {name: entrant(name, one) for name, one in (given or {}).items() if not callable(one)}
    training = _read_training(train, list(ready.values()))
    testing = read_unseen(test, training, "test")
    tuning = None if dev is None else read_unseen(dev, training, "dev")
    ngrams = [ngram_entrant(training, n) for n in range(1, order + 1)]
    smallest: dict[int, Counts | None] = {}
    if given is None:
        merged = best_plain_runs(training, tuning)
        graphs = {n: ngrams[n - 1].graph for n in ORDERS if n <= order}
        smallest = smallest_matches(merged, {n: len(g.states) for n, g in graphs.items() if g})
        lm = language_model(training, dev=tuning)
        given = {MERGED: merged.whole, "language model": lm, LEARNED: learn(training)}
    _check_names([*(model.name for model in ngrams), *given])
    entrants = [
        entrant(name, one(training)) if callable(one) else ready.get(name) or entrant(name, one)
        for name, one in given.items()
    ]

    trial, outcomes = Trial(training, [(training, testing)]), []
    trial.design.remark_on_lengths()
    with task("Comparing", len(ngrams) + len(entrants)) as advance:
        for model in ngrams + entrants:
            outcomes.append(trial.outcome(model))
            advance(1)
    baseline = outcomes[order - 1]
    return replace(
        _comparison(trial, outcomes, baseline),
        curve=tuple(point for model in entrants for point in trial.curve(model)),
        matches=tuple(_match(trial, smallest[n], outcomes[n - 1], baseline) for n in smallest),
    )


def _match(trial: Trial, counts: Counts | None, ngram: Outcome, baseline: Outcome) -> Match:
    name = ngram.model.name
    if counts is None:
        return Match(name, None, None)
    outcome = trial.outcome(entrant(match_name(name), Smoothed(counts, "kneser-ney")))
    return Match(name, trial.row(outcome, baseline), trial.interval(outcome.scores, ngram.scores))


def _cross_validated(
    source: CorpusLike,
    dev: CorpusLike | None,
    given: dict[str, object] | None,
    order: int,
    folds: int,
    rng: np.random.Generator,
) -> Comparison:
    check_whole("folds", folds, 2)
    design = Design.of(_read_training(source, []))
    least = max(FEWEST_SEQUENCES if design.individuals is None else FEWEST_UNITS, folds)
    design.check_enough("The corpus", f"to cross-validate in {folds:,} folds", least)
    design.remark_on_lengths()
    corpus = design.corpus
    trial = Trial(corpus, design.folds(folds, rng))
    for part in trial.parts:
        check_has_tokens(part)
    tuning = None if dev is None else read_unseen(dev, corpus, "dev")
    learners: dict[str, Learner] = {
        MERGED: lambda part: best_plain_runs(part, tuning).whole,
        LEARNED: learn,
    }
    if given is not None:
        learners = {name: _learner(name, model) for name, model in given.items()}
    best, p_value, too_small = choose_order(trial, order, rng)
    orders = range(1, max(order, best) + 1)
    _check_names([*map(ngram_name, orders), *learners])

    fits: list[list[Entrant]] = []
    with task("Cross-validating", (folds + 1) * (len(learners) + 1)) as advance:
        for part in (corpus, *trial.parts):
            fits.append([ngram_entrant(part, n) for n in orders])
            advance(1)
            for name, learner in learners.items():
                fits[-1].append(entrant(name, learner(part)))
                advance(1)
    outcomes = [trial.outcome(whole, others) for whole, *others in zip(*fits, strict=True)]
    return replace(
        _comparison(trial, outcomes, outcomes[best - 1]),
        folds=int(folds),
        individuals=None if design.individuals is None else design.size,
        p_value=p_value,
        too_small=too_small,
    )


def _learner(name: str, model: object) -> Learner:
    if not callable(model):
        raise MergeError(
            f"'{printable(name)}' has already seen the corpus, so it cannot be cross-validated. "
            f"Give {option('test')}, or in Python a function that makes a model from a corpus."
        )
    return model


def _comparison(trial: Trial, outcomes: Sequence[Outcome], baseline: Outcome) -> Comparison:
    merged = (outcome.model for outcome in outcomes if outcome.model.kind != "ngram")
    relations = (relation(one.name, one.graph, trial.train) for one in merged if one.graph)
    return Comparison(
        rows=tuple(trial.row(outcome, baseline) for outcome in outcomes),
        baseline=baseline.model.name,
        relation=next(relations, None),
        curve=(),
        sequences=trial.sequences,
        tokens=trial.tokens,
        unknown=sum(test.unknown for test in trial.tests),
    )


def _read_training(train: CorpusLike, entrants: list[Entrant]) -> Corpus:
    """The training corpus, read as the given models read theirs, whose vocabulary it must have."""
    if entrants:
        first = entrants[0].predictor
        training = read_held_out(train, first.reading, first.index)
    else:
        training = read_corpus(train)
    check_has_tokens(training)
    for model in entrants:
        if differing := model.seen_tokens ^ set(training.vocabulary):
            raise MergeError(
                f"The vocabularies of '{printable(model.name)}' and the training corpus differ in "
                f"{counted(len(differing), 'token')}, such as '{printable(min(differing), 40)}', "
                "so perplexities cannot be compared. Give the corpus that it was trained on."
            )
    return training


def _check_names(names: list[str]) -> None:
    ((name, uses),) = Counter(names).most_common(1)
    if uses > 1:
        raise MergeError(f"Two rows would be called '{printable(name)}': rename your model.")
