"""Seeded samples of a known first-order chain over a, b and c."""

import random

import mmerge_graph as mm

CHAIN = {
    mm.START: {"a": 0.5, "b": 0.3, "c": 0.2},
    "a": {"a": 0.15, "b": 0.3, "c": 0.4, mm.END: 0.15},
    "b": {"a": 0.4, "b": 0.15, "c": 0.3, mm.END: 0.15},
    "c": {"a": 0.55, "b": 0.25, "c": 0.05, mm.END: 0.15},
}
# As `special`, it keeps walks from ending.
ENDLESS = {(token,): {t: p for t, p in CHAIN[token].items() if t != mm.END} for token in "abc"}


def walks(count, seed, special=None, longest=1_000):
    """`special` maps a history to the probabilities that overrule the chain's after it."""
    rng, corpus = random.Random(seed), []
    for _ in range(count):
        past = [mm.START]
        while len(past) <= longest and past[-1] is not mm.END:
            rows = (row for key, row in (special or {}).items() if tuple(past[-len(key) :]) == key)
            row = next(rows, CHAIN[past[-1]])
            past += rng.choices(list(row), list(row.values()))
        corpus.append([token for token in past if isinstance(token, str)])
    return corpus


def individuals(count, seed):
    """Each sequence has a liking of its own for b over c."""
    rng = random.Random(seed)
    likings = (rng.betavariate(1, 1) for _ in range(count))
    return [
        [
            token
            for pick in rng.choices("bc", (p, 1 - p), k=rng.randint(3, 25))
            for token in ("a", pick)
        ]
        for p in likings
    ]
