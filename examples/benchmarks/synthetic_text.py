"""Synthetic text with a large vocabulary, from a random class bigram model."""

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
    classes = np.zeros(tokens, dtype=np.int64)
    for position, choice in enumerate(random.randint(SUCCESSORS, size=tokens - 1)):
        classes[position + 1] = successors[classes[position], choice]

    words = np.empty(tokens, dtype=np.int64)
    for number in range(CLASSES):
        places, members = np.flatnonzero(classes == number), np.flatnonzero(class_of == number)
        drawn = random.choice(members, len(places), p=weights[members] / mass[number])
        drawn[: len(members)] = members
        words[places] = random.permutation(drawn)
    gaps = np.where(random.random_sample(tokens) < 1 / MEAN_LENGTH, "\n", " ")
    text = "".join(f"w{word}{gap}" for word, gap in zip(words.tolist(), gaps.tolist(), strict=True))
    path.write_text(text.rstrip() + "\n")
