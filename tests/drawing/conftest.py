"""Patterns built by hand, so that these tests do not depend on what `learn` finds."""

import numpy as np
import pytest

import mmerge_graph as mm
from mmerge_graph.model.graph import build_model


def _walked(outputs, edges, reading=None):
    """The model of 100 walks that choose evenly among tokens, and among the edges marked 1."""
    flows = np.zeros((len(outputs) + 1,) * 2)
    ends = [[0 if end in (mm.START, mm.END) else end for end in edge[:2]] for edge in edges]
    for (tail, head), (*_, is_seen) in zip(ends, edges, strict=True):
        flows[tail, head] = bool(is_seen)
    flows /= flows.sum(axis=1, keepdims=True)
    visits = 100 * np.append(1, flows[0, 1:] @ np.linalg.inv(np.eye(len(outputs)) - flows[1:, 1:]))
    counts = {s: dict.fromkeys(own, float(visits[s]) / len(own)) for s, own in outputs.items()}
    taken = [float(visits[tail] * flows[tail, head]) for tail, head in ends]
    edges = [(*edge[:2], count) for edge, count in zip(edges, taken, strict=True)]
    return build_model(counts, edges, reading=reading)


def _pattern(*alternatives):
    """A model from lists of fields: a text, a list of texts, or (tokens, least, most or None)."""
    counts, edges = {}, []

    def after(tails, tokens):
        state = len(counts) + 1
        counts[state] = tokens
        edges.extend((tail, state, 1) for tail in tails)
        return [state]

    def spelled(tails, text):
        return spelled(after(tails, text[0]), text[1:]) if text else tails

    for fields in alternatives:
        tails = [mm.START]
        for field in fields:
            if not isinstance(field, tuple):
                texts = [field] if isinstance(field, str) else field
                tails = [tail for text in texts for tail in spelled(tails, text)]
                continue
            tokens, least, most = field
            rows = [tails]
            for _ in range(most or least + 1):
                rows.append(after(rows[-1], tokens))
            edges += [(*rows[-1], *rows[-1], 0)] * (most is None)
            tails = [tail for row in rows[least:] for tail in row]
        edges += [(tail, mm.END, 1) for tail in tails]
    return _walked(counts, edges, mm.read_corpus(["ab"], tokens="characters").reading)


@pytest.fixture(scope="session")
def pattern():
    return _pattern


@pytest.fixture(scope="session")
def walked():
    return _walked
