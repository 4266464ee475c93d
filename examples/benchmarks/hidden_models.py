"""Synthetic hidden Markov models whose states share tokens, and hmmlearn's fit to their samples."""

from typing import NamedTuple

import numpy as np


class Hidden(NamedTuple):
    """A model as matrices. State 0 is both ends of a sequence, and emits only the last column."""

    transitions: np.ndarray
    outputs: np.ndarray


def random_model(seed):
    """A model of 5 to 15 states over 6 to 12 tokens, each state with 2 or 3 successors and outputs.

    A cycle through all states and the ends makes each reachable. Another two states can end.
    """
    chance = np.random.default_rng(seed)
    size, types = chance.integers(5, 16), chance.integers(6, 13)
    transitions, outputs = np.zeros((size + 1, size + 1)), np.zeros((size + 1, types + 1))
    for state in range(size + 1):
        others = chance.choice(size, chance.integers(1, 3), replace=False) + 1
        transitions[state, [(state + 1) % (size + 1), *others]] = 1
        outputs[state, chance.choice(types, chance.integers(2, 4), replace=False)] = 1
    transitions[chance.choice(size, 2, replace=False) + 1, 0] = 1
    outputs[0] = np.arange(types + 1) == types
    weighted = (matrix * chance.uniform(0.2, 1, matrix.shape) for matrix in (transitions, outputs))
    return Hidden(*(matrix / matrix.sum(axis=1, keepdims=True) for matrix in weighted))


def draw(model, count, chance):
    """Sequences of token numbers."""
    transitions, outputs = (matrix.cumsum(axis=1) for matrix in model)
    sequences = []
    for _ in range(count):
        sequence, state = [], 0
        while state := transitions[state].searchsorted(chance.random()):
            sequence.append(int(outputs[state].searchsorted(chance.random())))
        sequences.append(sequence)
    return sequences


def as_text(sequences):
    return [[str(token) for token in sequence] for sequence in sequences]


def perplexity(model, sequences):
    """Over all tokens and sequence ends, summed over all paths."""
    logs = []
    for sequence in sequences:
        belief = np.eye(len(model.transitions))[0]
        for token in [*sequence, -1]:
            belief = belief @ model.transitions * model.outputs[:, token]
            logs.append(np.log(belief.sum()))
            belief /= belief.sum()
    return float(np.exp(-np.mean(logs)))


def hmmlearn_fit(truth, sequences, restarts):
    """The likeliest of several fits, given the true size and a state for the end mark."""
    from hmmlearn.hmm import CategoricalHMM

    size, columns = truth.outputs.shape
    # One chain, so that the end state's edges are the start's.
    stream = np.array([[token] for sequence in sequences for token in [columns - 1, *sequence]])
    stream = np.append(stream, [[columns - 1]], axis=0)
    fits = []
    for seed in range(restarts):
        chance = np.random.default_rng(seed)
        fit = CategoricalHMM(size, n_iter=300, tol=0.05, params="te", init_params="")
        fit.implementation = "scaling"
        fit.startprob_ = np.eye(size)[0]
        fit.transmat_ = chance.dirichlet(np.ones(size), size)
        emitting = np.pad(chance.dirichlet(np.ones(columns - 1), size - 1), [(0, 0), (0, 1)])
        fit.emissionprob_ = np.vstack([truth.outputs[0], emitting])
        fits.append(fit.fit(stream))
    best = max(fits, key=lambda fit: fit.score(stream))
    # A trace of every edge and output, so that no test sequence is impossible.
    outputs = best.emissionprob_.copy()
    outputs[1:, :-1] += 1e-7
    return Hidden(best.transmat_ + 1e-7, outputs)
