"""Synthetic studies in which people stay in a state for a while, and some are cut off."""

import random

import mmerge_graph as mm

STAYS = {"a": 0.9, "b": 0.7, "c": 0.5}


def corpus_of(sequences, censored):
    return mm.Corpus([list(tokens) for tokens in sequences], censored=list(censored))


def followed(people, months, hazard=0.0, seed=0, stays=STAYS):
    """A synthetic study of a sticky chain. Those who do not end in time are cut off."""
    rng, sequences = random.Random(seed), []
    for _ in range(people):
        tokens = [rng.choice(list(stays))]
        while len(tokens) < months and rng.random() >= hazard:
            last = tokens[-1]
            others = [token for token in stays if token != last]
            tokens.append(last if rng.random() < stays[last] else rng.choice(others))
        sequences.append(tokens)
    return corpus_of(sequences, [len(tokens) == months for tokens in sequences])
