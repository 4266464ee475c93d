"""Synthetic text with a large vocabulary, from a random class bigram model."""

from itertools import accumulate
from pathlib import Path

import numpy as np

CLASSES, SUCCESSORS, MEAN_LENGTH = 1000, 60, 15


def write_text(path: Path, tokens: int, types: int) -> None:
    """Write exactly this many tokens and types. Word frequencies roughly follow Zipf's law."""
    random = np.random.RandomState(0)
    weights = 1 / np.arange(1, types + 1)
    class_of = np.arange(types) % CLASSES
    mass = np.bincount(class_of, weights)
    successors = random.choice(CLASSES, (CLASSES, SUCCESSORS), p=mass / mass.sum())
    # Every class must be reachable, or its words would be missing.
    successors[:, -1] = random.permutation(CLASSES)
    table, choices = successors.tolist(), random.randint(SUCCESSORS, size=tokens - 1).tolist()
    walk = accumulate(choices, lambda here, choice: table[here][choice], initial=0)
    classes = np.fromiter(walk, np.int16)

    words = np.empty(tokens, dtype=np.int64)
    by_class = np.split(np.argsort(classes, kind="stable"), np.bincount(classes).cumsum()[:-1])
    for number, places in enumerate(by_class):
        members = np.flatnonzero(class_of == number)
        drawn = random.choice(members, len(places), p=weights[members] / mass[number])
        drawn[: len(members)] = members
        words[places] = random.permutation(drawn)
    ends_line = random.random_sample(tokens) < 1 / MEAN_LENGTH
    spellings = np.array([f"w{word}{gap}" for word in range(types) for gap in " \n"], object)
    text = "".join(spellings[2 * words + ends_line].tolist())
    path.write_text(text.rstrip() + "\n")
