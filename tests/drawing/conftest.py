"""Patterns built by hand, so that these tests do not depend on what `learn` finds."""

import pytest

import mmerge_graph as mm
from mmerge_graph.model.graph import build_model


def _pattern(*alternatives):
    """A model from lists of fields: a text, a list of texts, or (tokens, least, most or None).

    Its counts do not balance, which no picture needs.
    """
    counts, edges = {}, []

    def after(tails, tokens):
        state = len(counts) + 1
        counts[state] = dict.fromkeys(tokens, 3)
        edges.extend((tail, state, 30) for tail in tails)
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
        edges += [(tail, mm.END, 30) for tail in tails]
    return build_model(counts, edges, reading=mm.read_corpus(["ab"], tokens="characters").reading)


@pytest.fixture(scope="session")
def pattern():
    return _pattern
