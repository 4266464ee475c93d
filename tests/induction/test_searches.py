"""Each of `learn`'s searches solves its synthetic case, and the manual lists them all."""

import random
import re
import runpy
from pathlib import Path

import pytest

import mmerge_graph as mm
from mmerge_graph.corpus.weighted import Weighted
from mmerge_graph.induction import merging, splitting
from mmerge_graph.induction.candidates import Problem
from mmerge_graph.induction.prior import Prior
from mmerge_graph.induction.searches import SEARCHES

ROOT = Path(__file__).parents[2]
BENCHMARK = runpy.run_path(str(ROOT / "examples/benchmarks/searches.py"))
accepts, moods, planted = (BENCHMARK[name] for name in ("accepts", "moods", "planted"))


@pytest.mark.slow
@pytest.mark.parametrize("search", BENCHMARK["CASES"])
def test_a_search_solves_its_case(search):
    assert BENCHMARK["CASES"][search]()


def test_the_manual_has_every_search():
    page = (ROOT / "docs/learning.md").read_text("utf-8")
    section = page.split("## The searches")[1].split("\n## ")[0]
    rows = re.findall(r"^\| `(\w+)` \|", section, re.M)
    assert rows == list(SEARCHES)


@pytest.mark.slow
def test_regrouping_finds_more_probable_classes():
    gains = []
    for seed in range(3):
        examples = Weighted.of(mm.read_corpus(planted(seed, 12, 20, 100)))
        problem = Problem(examples, Prior(len(examples.rows.vocabulary)))
        merged = problem.most_probable(merging.descended(problem.candidate(problem.start(2))))
        gains.append(merging._regrouped(problem, merged).log_posterior - merged.log_posterior)
    assert min(gains) >= 0
    assert max(gains) > 3


@pytest.mark.slow
def test_contexts_give_a_word_two_categories():
    words = mm.categories(mm.learn(planted(0, 8, 40, 600, shared=1), states=8)).words.values()
    assert any(sum(f"{kind}:0" in own for own in words) == 2 for kind in (0, 2, 4, 6))


@pytest.mark.slow
def test_splitting_a_sample_still_gives_a_model_of_the_whole(monkeypatch):
    monkeypatch.setattr(splitting, "_SAMPLE", 4_000)
    model = mm.learn([*moods(600), list("abzc")])
    assert (len(model.states), model.graph["about"]["search"]) == (2, "splitting")
    assert accepts(model, list("abzc"))


@pytest.mark.slow
def test_hidden_states_are_found_at_a_set_size_too():
    model = mm.learn(moods(300), states=2)
    first, second = sorted(model.nodes[state]["outputs"]["a"] for state in model.states)
    assert (first, second) == pytest.approx((0.1, 0.8), abs=0.06)


@pytest.mark.slow
@pytest.mark.parametrize("signs", ["ABCDEFGH", "abcdefgh", "12345678"])
def test_a_few_long_cases_in_single_characters_are_no_list_and_no_number(signs):
    cases = [[signs[int(token[0])] for token in case] for case in planted(0, 8, 1, 14)]
    model = mm.learn(cases)
    assert model.graph["about"]["search"] != "patterns"
    assert len(model.states) <= 10


@pytest.mark.slow
def test_long_repetitive_songs_are_no_format():
    rng = random.Random(0)

    def motif():
        return "i" * rng.randint(1, 3) + rng.choice(["abd", "a" + "b" * rng.randint(3, 8) + "cf"])

    songs = ["S" + "".join(motif() for _ in range(rng.randint(2, 9))) + "E" for _ in range(80)]
    model = mm.learn(songs)
    assert len(model.states) <= 20
    assert mm.difference(model, mm.learn(songs, classes=False)).same
