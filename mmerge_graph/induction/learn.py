"""A small, readable model from a corpus, with no settings."""

from mmerge_graph.base.errors import MergeError, check_positive, check_whole
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.negatives import read_negatives
from mmerge_graph.corpus.read import CorpusLike, read_corpus
from mmerge_graph.induction.candidates import Problem
from mmerge_graph.induction.choosing import chosen_model
from mmerge_graph.induction.prior import Prior, has_toy_alphabet, is_short_list
from mmerge_graph.induction.searches import all_candidates
from mmerge_graph.merging.selection import read_dev
from mmerge_graph.model.graph import MarkovModel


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
    choices = training.token_count + len(training) if states is None and dev is None else 0
    prior = Prior(len(training.vocabulary), float(prior_weight), choices, is_short_list(training))
    size = None if states is None else int(states)
    classes = bool(classes) and not has_toy_alphabet(training)
    problem = Problem(training, prior, size, read_negatives(negatives, training), classes)
    held_out = None if dev is None else read_dev(dev, problem.start(2).counts)

    found = all_candidates(problem)
    if problem.distance(least := problem.most_probable(found).counts.states):
        raise MergeError(
            f"No model of {counted(size or 0, 'state')} was found that rejects every negative. "
            f"Ask for {least:,}, or leave the number open."
        )
    is_allowed = problem.allows if problem.negatives else None
    return chosen_model(problem, found, held_out, reestimate=reestimate, is_allowed=is_allowed)


def _check_states(states: int | None, corpus: Corpus) -> None:
    if states is None:
        return
    check_whole("The number of states", states, 1)
    if states > corpus.token_count:
        raise MergeError(
            f"The corpus has only {counted(corpus.token_count, 'token')}, too few for "
            f"{counted(states, 'state')}. Ask for fewer, or leave the number open."
        )
