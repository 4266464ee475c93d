"""Fit hmmlearn's model to a corpus, and print its test perplexity: fit_hmm.py TRAIN TEST STATES"""

import math
import sys
from pathlib import Path

import numpy as np
from hmmlearn.hmm import CategoricalHMM

# An end token makes the model's probabilities sum to 1 over sequences of all lengths.
train, test = (
    [[*line.split(), "\n"] for line in Path(name).read_text("utf-8").splitlines()]
    for name in sys.argv[1:3]
)
index = {token: n for n, token in enumerate(sorted({token for line in train for token in line}))}


def arrays(corpus: list[list[str]]) -> tuple[np.ndarray, list[int]]:
    return np.array([[index[token]] for line in corpus for token in line]), list(map(len, corpus))


# Weak priors keep held-out probabilities above 0. Scaling is hmmlearn's faster implementation.
priors = dict.fromkeys(["startprob_prior", "transmat_prior"], 1.01) | {"emissionprob_prior": 1.001}
model = CategoricalHMM(
    int(sys.argv[3]), n_iter=100, implementation="scaling", random_state=0, **priors
)
model.fit(*arrays(train))
print(math.exp(-model.score(*arrays(test)) / sum(map(len, test))))
