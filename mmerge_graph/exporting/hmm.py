"""The dense arrays of hmmlearn's ``CategoricalHMM``."""

import io
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mmerge_graph.base.errors import MergeError
from mmerge_graph.model.counts import BOUNDARY, Counts
from mmerge_graph.model.graph import MarkovModel, ModelLike

_MOST_CELLS = 250_000_000


def hmm_arrays(model: ModelLike) -> dict[str, NDArray[Any]]:
    """The model as the arrays of hmmlearn's ``CategoricalHMM``.

    hmmlearn has no end state, so the last state stands for `END` and emits the last symbol,
    ``len(vocabulary)``. With that symbol after each sequence, it gives the model's probabilities.
    A censored sequence goes without it.

    Parameters
    ----------
    model : MarkovModel or History
        A history stands for its result.

    Returns
    -------
    dict
        ``startprob``, ``transmat`` and ``emissionprob``; ``vocabulary``, the token of each other
        symbol; and ``states``, the number of each other state.

    Examples
    --------
    >>> arrays = mm.hmm_arrays(mm.ngram_model(["a b", "a a"], 2))
    >>> arrays["vocabulary"].tolist(), arrays["startprob"].tolist(), arrays["transmat"][1].tolist()
    (['a', 'b'], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0])
    """
    counts = Counts.from_model(model)
    size, symbols = counts.size, len(counts.vocabulary) + 1
    if (cells := size * (size + symbols)) > _MOST_CELLS:
        raise MergeError(
            f"Dense arrays for {counts.states:,} states would take {cells * 8 / 1e9:.1f} GB. "
            "Export a stage with fewer states."
        )
    # One row up, the boundary wraps round to the last place.
    transmat, emissionprob = np.zeros((size, size)), np.zeros((size, symbols))
    rows, columns, probabilities = counts.moves()
    transmat[rows - 1, columns - 1] = probabilities
    rows, columns, probabilities = counts.emissions()
    emissionprob[rows - 1, columns] = probabilities
    end = BOUNDARY - 1
    transmat[~transmat.any(axis=1), end] = 1  # Every row must sum to 1, even if no edge leaves it.
    startprob = transmat[end].copy()
    transmat[end] = 0
    transmat[end, end] = emissionprob[end, end] = 1
    return {
        "startprob": startprob,
        "transmat": transmat,
        "emissionprob": emissionprob,
        "vocabulary": np.array(counts.vocabulary, dtype=str),
        "states": counts.numbers[1:],
    }


def npz(model: MarkovModel) -> bytes:
    """The arrays as a file for `numpy.load`."""
    file = io.BytesIO()
    arrays: dict[str, Any] = hmm_arrays(model)
    np.savez_compressed(file, **arrays)
    return file.getvalue()
