"""The language model: against dense matrices, finite differences, and the baseline."""

import importlib.util
import json
import math
import random
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from support import FIGURE_1

import mmerge_graph as mm
from mmerge_graph.base.progress import task
from mmerge_graph.cli.main import main
from mmerge_graph.corpus.corpus import encode, index_of
from mmerge_graph.corpus.held_out import set_aside
from mmerge_graph.ensemble import fitting, growing, starts
from mmerge_graph.ensemble.recipes import RECIPES, Recipe
from mmerge_graph.ensemble.threads import on_threads
from mmerge_graph.model.starts import start_counts
from mmerge_graph.scoring import backoff
from mmerge_graph.scoring.levels import Levels, Settings
from mmerge_graph.scoring.mixture import counts_of


@pytest.fixture(autouse=True)
def _unchecked(monkeypatch):
    """The kernels have checked tests of their own, and here the checks would take minutes."""
    monkeypatch.setenv("MMERGE_CHECKED", "0")


def random_text(count, seed, types=30):
    chance = random.Random(seed)
    return [
        [f"w{int(types ** chance.random())}" for _ in range(chance.randrange(7))]
        for _ in range(count)
    ]


def grown(corpus, recipe, number):
    return growing.levels_of(corpus, growing.grow(corpus, recipe, number))


def random_part(seed):
    """A trigram graph under arbitrary cuts and settings."""
    chance = np.random.default_rng(seed)
    counts = start_counts(mm.read_corpus(random_text(40, seed)), 3)
    sizes = [counts.size, 25, 6][: 1 + seed % 3]
    cuts = [chance.permutation(finer) % coarser for finer, coarser in pairwise(sizes)]
    shape = len(cuts) + 2, 3
    settings = Settings(
        chance.uniform(0.1, 0.9, shape) * [1, 2, 3],
        chance.uniform(0, 2, shape[0]),
        *chance.normal(size=(2, *shape)),
    )
    return backoff.BackedOff(Levels(counts, cuts), settings)


def dense_transitions(part):
    """The matrix, from the definition: level by level, with no use of the scorer's tables."""
    counts, size = part.levels.counts, part.levels.counts.size
    edges = {(a, b): count for a, b, count in counts.transitions.as_lists()}
    frequency = Counter()
    for _, token, count in counts.outputs.as_lists():
        frequency[token] += count
    rarity = np.array([0, *(1 / frequency[token] for token in counts.outputs.columns)])
    predecessors = np.log([sum(b == state for _, b in edges) for state in range(size)])
    visits = np.log(counts.visits)

    matrix, left = np.zeros((size, size)), np.ones(size)
    group, share = np.arange(size), np.ones(size)
    cuts = [np.arange(size), *part.levels.cuts, np.zeros(size, dtype=int)]
    for level, (cut, *setting) in enumerate(zip(cuts, *part.settings, strict=True)):
        discounts, strength, trust, tilt = setting
        if level:
            incoming = Counter(b for _, b in edges)
            edges = Counter((cut[a], cut[b]) for a, b in edges)
            into = [sum(n for (_, b), n in edges.items() if b == cut[g]) for g in group]
            share, group = share * [incoming[g] for g in group] / into, cut[group]
        tilted = share * np.exp(tilt @ [predecessors, visits, rarity])
        entering = tilted / [tilted[group == g].sum() for g in group]
        if level == len(cuts) - 1:
            return matrix + np.outer(left, entering)
        seen = np.array([[edges.get((a, b), 0) for b in range(size)] for a in group])
        kept = seen - np.append(0, discounts)[np.minimum(seen, 3)]
        kept /= seen.sum(axis=1, keepdims=True) + strength
        used = kept / (1 + np.exp(-(trust @ [np.ones(size), visits, rarity])))[:, None]
        matrix += left[:, None] * used[:, group] * entering
        left = left * (1 - used.sum(axis=1))
    raise AssertionError("The last level returns.")


@pytest.mark.parametrize("seed", range(6))
def test_the_factored_scorer_is_a_dense_forward_pass(engine, seed, monkeypatch):
    monkeypatch.setattr(backoff, "_TOKENS_PER_CALL", 17)
    monkeypatch.setattr(backoff, "_EDGES_GUESSED", 1)
    part = random_part(seed)
    matrix = dense_transitions(part)
    assert matrix.sum(axis=1) == pytest.approx(1)
    bounds, states, probabilities = part.levels.layout.emitters
    outputs = np.zeros((len(bounds) - 1, len(matrix)))
    outputs[np.repeat(np.arange(len(outputs)), np.diff(bounds)), states] = probabilities
    assert outputs.sum(axis=0) == pytest.approx(1)

    stream = encode(random_text(20, 99, types=40), part.index)
    belief, expected = np.eye(len(matrix))[0], []
    for token in stream:
        belief = belief @ matrix * outputs[token]
        expected.append(math.log(belief.sum()))
        belief /= belief.sum()
    assert part.log_probabilities(stream) == pytest.approx(expected, rel=1e-10)


@pytest.mark.slow
def test_the_gradient_matches_finite_differences(engine):
    corpus = mm.read_corpus(random_text(80, 1))
    levels = [grown(corpus, recipe, at) for at, recipe in enumerate(RECIPES[:4])]
    assert max(map(len, levels)) > 3
    parts = fitting.Parts(levels, [mm.smooth(mm.ngram_model(corpus, 2))])
    stream = encode(random_text(10, 2, types=40), index_of(corpus.vocabulary))
    objective = fitting.Objective(parts, stream, lambda _: None)
    size = sum(values.size for values in fitting.default_parameters(parts))
    point, *directions = np.random.default_rng(0).normal(size=(5, size))
    gradient = objective(point)[1]
    for step in 1e-5 * np.array(directions):
        change = (objective(point + step)[0] - objective(point - step)[0]) / 2
        assert gradient @ step == pytest.approx(change, rel=1e-5)


def ratio_to_best_order(train, dev, test):
    baselines = (mm.kneser_ney(train, order) for order in (2, 3, 4, 5, 6, 8, 12))
    best = min(mm.evaluate(baseline, test).perplexity_known for baseline in baselines)
    return mm.evaluate(mm.language_model(train, dev=dev), test).perplexity_known / best


@pytest.mark.slow
@pytest.mark.parametrize(("language", "bound"), [("repetitive", 1), ("inflected", 0.6)])
def test_it_wins_on_synthetic_extremes(language, bound):
    file = Path(__file__).parents[2] / "examples/benchmarks/extreme_languages.py"
    specification = importlib.util.spec_from_file_location(file.stem, file)
    module = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    text = getattr(module, language)(2400, seed=3)
    assert ratio_to_best_order(text[:1600], text[1600:1900], text[1900:]) < bound


@pytest.mark.slow
def test_it_wins_on_real_text_with_no_dev(shared):
    folder = shared / "corpora/flights"
    assert ratio_to_best_order(folder / "train.txt", None, folder / "dev.txt") < 0.9


@pytest.mark.slow
def test_counts_come_from_all_of_the_corpus_and_never_from_dev():
    corpus = [*random_text(40, 3), ["last", "words"]]
    tokens = sum(map(len, corpus))
    for dev in (None, [["w1", "novel"]]):
        lm = mm.language_model(corpus, dev=dev)
        assert "last" in lm.vocabulary and "novel" not in lm.vocabulary
        assert {counts_of(part).token_count for part in lm.parts} == {tokens}


@pytest.mark.slow
def test_threads_change_no_byte(monkeypatch):
    for threads in "13":
        monkeypatch.setenv("MMERGE_THREADS", threads)
        mm.save(mm.language_model(random_text(100, 4)), threads)
    assert Path("1").read_bytes() == Path("3").read_bytes()


@pytest.mark.slow
def test_resampled_parts_are_saved_and_predict_what_they_score():
    lm = mm.language_model(random_text(400, 6, types=90), dev=random_text(50, 7, types=90))
    assert any(counts_of(part).is_fractional for part in lm.parts) and lm.leanings.any()
    mm.save(lm, "lm.json")
    tokens = ["w1", "novel", "w7", "w2"]
    steps = [mm.predict(lm, tokens[:length]) for length in range(5)]
    assert [sum(step.values()) for step in steps] == pytest.approx([1] * 5)
    pairs = zip(steps, ["w1", mm.UNKNOWN, "w7", "w2", mm.END], strict=True)
    expected = sum(math.log(step[token]) for step, token in pairs)
    assert mm.log_probability(mm.load("lm.json"), tokens) == pytest.approx(expected)


def test_a_failure_ends_the_other_jobs():
    def job(number):
        with task("Never done", 1) as advance:
            while number:
                advance(0)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        on_threads(job, range(4))


def test_a_large_corpus_keeps_within_the_limits(monkeypatch):
    monkeypatch.setattr(starts, "_MOST_WORDS", 20)
    monkeypatch.setattr(starts, "_MOST_STATES", 100)
    monkeypatch.setattr(growing, "_MOST_UNCONSTRAINED", 30)
    corpus = mm.read_corpus(random_text(300, 5, types=60))
    levels = grown(corpus, Recipe((-1, -2), keeps_start=True), 0)
    assert 31 < levels.sizes[1] <= 100 and levels.sizes[2] == 31
    assert levels.counts.token_count == corpus.token_count


@pytest.mark.slow
@pytest.mark.parametrize(
    "corpus",
    [[["a"]], [["a"], []], [["a"], ["b"]], [["a"] * 500], [list("abc") * 300], [["a", "b"]] * 40],
)
def test_corner_cases_give_the_corpus_a_fair_probability(corpus):
    lm = mm.language_model(corpus)
    assert mm.evaluate(lm, corpus).perplexity < len(lm.vocabulary) + 1


def test_what_is_set_aside_is_the_rest_of_the_corpus():
    corpus = mm.read_corpus([["a", str(number)] for number in range(200)])
    kept, rest = set_aside(corpus)
    assert sorted([*kept, *rest]) == sorted(corpus) and 20 <= len(rest) <= 30


@pytest.mark.parametrize(
    ("corpus", "dev", "message"),
    [
        ([], None, "empty"),
        ([[], []], None, "no token"),
        (FIGURE_1, [], "empty"),
        (FIGURE_1, ["x y"], "dev corpus shares no token"),
    ],
)
def test_bad_input_is_explained(corpus, dev, message):
    with pytest.raises(mm.MergeError, match=message):
        mm.language_model(corpus, dev=dev)


@pytest.mark.slow
def test_the_command_saves_what_the_library_trains(capsys):
    Path("train.txt").write_text("\n".join(FIGURE_1))
    Path("dev.txt").write_text("a b a b")
    assert main(["lm", "train.txt", "--dev", "dev.txt", "-o", "lm.json", "--json"]) == 0
    parts = json.loads(capsys.readouterr().out)["parts"]
    assert sum(part["weight"] for part in parts) == pytest.approx(1, abs=1e-5)
    expected = mm.language_model(FIGURE_1, dev=["a b a b"])
    assert mm.predict(mm.load("lm.json"), "a") == mm.predict(expected, "a")
    assert main(["lm", "train.txt"]) == 0
    assert "Nothing was saved" in capsys.readouterr().out
