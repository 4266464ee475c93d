"""The posterior's terms, against values that are worked out another way."""

import math
from fractions import Fraction

import pytest

import mmerge_graph as mm
from mmerge_graph.induction import searches
from mmerge_graph.induction.posterior import log_evidence


def urn(counts, width, pseudocount):
    """The chance of drawing these counts in order from Pólya's urn."""
    chance, drawn = Fraction(1), 0
    for count in counts:
        for before in range(count):
            chance *= (before + pseudocount) / (drawn + width * pseudocount)
            drawn += 1
    return chance


@pytest.mark.parametrize(("counts", "width"), [([9, 1], 2), ([4, 4, 5], 3), ([2, 1, 1], 10)])
def test_evidence_is_that_of_the_best_urn(counts, width):
    pseudocounts = max(Fraction(1, width), Fraction(1, 3)), Fraction(1), Fraction(3)
    best = max(urn(counts, width, one) for one in pseudocounts)
    assert log_evidence(counts, width) == pytest.approx(math.log(best))


def test_one_model_has_one_score_whichever_search_found_it(monkeypatch):
    corpus, scores = ["ab", "abab", "ababab", "ab"], {}
    for search in searches.merging_candidates, searches.automaton_candidates:

        def trivial(problem, _):
            return [problem.candidate(problem.start(None))]

        monkeypatch.setattr(searches, "SEARCHES", [trivial, search])
        model = mm.learn(corpus)
        assert mm.to_regex(model) == "(ab)+"
        scores[model.graph["about"]["search"]] = model.graph["about"]["log_posterior"]
    assert scores["merging"] == scores["folding"]
