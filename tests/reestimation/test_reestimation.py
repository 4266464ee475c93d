"""Re-estimation: its kernels against enumeration, and what is promised of its result."""

import math
import random
import subprocess
import sys
from collections import Counter
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from support import FIGURE_1

import mmerge_graph as mm
from mmerge_graph.corpus.weighted import Weighted
from mmerge_graph.induction import held_out, searches
from mmerge_graph.model.counts import Cells, Counts
from mmerge_graph.reestimation import online, prediction, reestimate, sampler, search
from mmerge_graph.reestimation.conversion import graph_of
from mmerge_graph.reestimation.machine import DenseMachine, normalized
from mmerge_graph.reestimation.priors import ClosedPrior, OpenPrior, PitmanYor
from mmerge_graph.reestimation.sampler import Sample, Sampler, Shape


def text(count, seed):
    """Synthetic sentences of three word classes, which share some words."""
    chance = random.Random(seed)
    return [
        [f"w{12 * (at % 3) + int(20 ** chance.random())}" for at in range(chance.randrange(7))]
        for _ in range(count)
    ]


def only_searches(monkeypatch, *names):
    monkeypatch.setattr(searches, "SEARCHES", {name: searches.SEARCHES[name] for name in names})


def cells(matrix):
    return Cells(*np.nonzero(matrix), matrix[np.nonzero(matrix)])


@pytest.mark.slow
@pytest.mark.parametrize("is_cut", [False, True])
def test_a_block_is_drawn_as_often_as_enumeration_says(monkeypatch, is_cut):
    """The first three positions are redrawn by two particles, given the counts of the others."""
    run = sampler.sweep.sized(math.inf)

    def first_block(chain, edges, outputs, particles, _, luck):
        run(chain, edges, outputs, particles, np.array([1, 4]), luck)

    monkeypatch.setattr(sampler.sweep, "sized", lambda _: first_block)
    monkeypatch.setattr(sampler, "_PARTICLES", 2)
    monkeypatch.setattr(sampler, "_LEAST_BLOCKS", 1)
    stream, rest = np.array([0, 1, 0, 2 if is_cut else 1, 1, 0, 2]), (0 if is_cut else 2, 2, 1, 0)
    edges, outputs = np.random.default_rng(0).uniform(0.2, 1, (2, 3, 3))
    outputs[2, 1:] = outputs[:2, 0] = 0
    is_event = (np.arange(len(stream)) != 3) | (not is_cut)
    chain = Sampler(stream, np.array([1, 1, 1, *rest]), Shape(3, 2), is_event=is_event)
    prior, drawn = ClosedPrior(chain.shape, Sample(cells(edges), cells(outputs))), Counter()
    for _ in range(1500):
        chain.round(prior, 1)
        drawn[tuple(chain.path[:3].tolist())] += 1 / 1500

    np.add.at(edges, (rest[:-1], rest[1:]), 1)
    np.add.at(outputs, (stream[3:], rest), 1)
    moves, emissions = normalized(edges), normalized(outputs.T)
    blocks = list(product([1, 2], repeat=3))
    wanted = [
        moves[(0, *block), (*block, rest[0])][is_event[:4]].prod()
        * emissions[block, stream[:3]].prod()
        for block in blocks
    ]
    assert [drawn[block] for block in blocks] == pytest.approx(
        normalized(np.array(wanted)), abs=0.035
    )


def test_a_fitted_prior_finds_the_discount_of_a_chinese_restaurant():
    chance, tables = random.Random(1), []
    for row in range(60):
        counts = []
        for _ in range(200):
            weights = [count - 0.6 for count in counts] + [1 + 0.6 * len(counts)]
            (table,) = chance.choices(range(len(weights)), weights)
            counts[table : table + 1] = [sum(counts[table : table + 1]) + 1]
        tables += [(row, 0, count) for count in counts]
    rows, _, counts = np.array(tables).T
    prior = PitmanYor(0.1, 10)
    for _ in range(40):
        prior = prior.fitted(rows, np.arange(len(rows)), counts, len(rows))
    assert prior.discount == pytest.approx(0.6, abs=0.08)


def path_chances(machine, tokens):
    """Every path of a machine through a sequence and its end, with its probability."""
    starts, edges, outputs = (
        normalized(machine.starts),
        normalized(machine.edges),
        normalized(machine.outputs.T),
    )
    for states in product(range(machine.size), repeat=len(tokens) + 1):
        steps = zip(tokens, pairwise(states), strict=True)
        moves = [outputs[a, t] * edges[t * machine.arcs, a, b] for t, (a, b) in steps]
        yield states, starts[states[0]] * math.prod(moves) * outputs[states[-1], -1]


@pytest.mark.parametrize("arcs", [False, True])
def test_expected_counts_and_the_graph_are_those_of_the_machine(arcs, monkeypatch, engine):
    monkeypatch.setattr(online, "_PSEUDOCOUNT", 0)
    corpus = mm.read_corpus([["a", "b", "b"], [], ["b", "a"]])
    examples = Weighted(corpus, np.array([1, 2, 5]))
    chance = np.random.default_rng(2)
    machine = DenseMachine.random(3, arcs, np.bincount(corpus.stream), chance)
    edges, likelihoods = np.zeros_like(machine.edges), []
    for tokens, copies in zip(examples.encoded, examples.copies, strict=True):
        paths = dict(path_chances(machine, tokens))
        likelihoods.append(math.log(sum(paths.values())))
        for states, probability in paths.items():
            for token, (a, b) in zip(tokens, pairwise(states), strict=True):
                edges[token * arcs, a, b] += copies * probability / sum(paths.values())
    found, likelihood = online.Trainer(examples, chance).counted(machine, 1e9)
    assert likelihood == pytest.approx(examples.copies @ likelihoods)
    assert found.edges == pytest.approx(edges)

    rows = np.pad(machine.edges, [(0, 0), (1, 0), (1, 0)]).reshape(-1, 4)
    rows[0, 1:] = machine.starts
    sample = Sample(cells(rows), cells(np.pad(machine.outputs, [(0, 0), (1, 0)])))
    graph = graph_of(sample, Shape(4, 2, machine=True, arcs=arcs), examples).to_model()
    assert [mm.log_probability(graph, tokens) for tokens in corpus] == pytest.approx(likelihoods)
    Counts.from_model(graph)


@pytest.mark.parametrize("arcs", [False, True])
def test_a_typical_path_has_the_expected_counts(arcs, engine):
    rng, corpus = np.random.default_rng(0), mm.read_corpus(["aab", "ba", "bbab"] * 40)
    machine = DenseMachine.random(3, arcs, np.bincount(corpus.stream), rng)
    trainer = online.Trainer(Weighted(corpus, np.ones(120, np.int64)), rng)
    outputs = np.zeros_like(machine.outputs)
    np.add.at(outputs, (corpus.stream, trainer.path(machine)), 1)
    assert outputs == pytest.approx(trainer.counted(machine, 1e9)[0].outputs, abs=4)


def test_every_engine_draws_the_same_paths(engine, monkeypatch):
    corpus = mm.read_corpus(text(12, 0))
    path, copies = (
        (1 + corpus.stream % 2) * (corpus.stream < len(corpus.vocabulary)),
        corpus.lengths + 1,
    )

    def drawn():
        chain = Sampler(
            corpus.stream, path, Shape(3, len(corpus.vocabulary)), copies.repeat(copies)
        )
        chain.round(OpenPrior(chain.shape, chain.rng), 1)
        return chain.path.tolist()

    found = drawn()
    monkeypatch.setattr(sampler.sweep, "sized", lambda _: sampler.sweep._interpreted)
    assert found == drawn() != path.tolist()


def test_merging_undoes_a_split(monkeypatch):
    monkeypatch.setattr("mmerge_graph.reestimation.machine._NOISE", 0.01)
    monkeypatch.setattr("mmerge_graph.reestimation.machine._SMOOTHING", 0)
    chance = np.random.default_rng(3)
    machine = DenseMachine.random(4, True, np.array([900, 500, 700, 300]), chance)
    again = machine.split(9, chance).merged(4, 0)
    assert again.outputs == pytest.approx(machine.outputs, rel=0.05)


@pytest.fixture(scope="module")
def model():
    return mm.learn(text(300, 0), states=8, reestimate=True)


@pytest.mark.slow
def test_it_predicts_better_with_the_same_states():
    train, test = (Path(__file__).parents[2] / f"examples/data/{x}.txt" for x in ("train", "test"))
    whole, model = (mm.learn(train, states=15, reestimate=flag) for flag in (False, True))
    assert dict(model.nodes("members")) == dict(whole.nodes("members"))
    assert mm.evaluate(model, test).perplexity_known < mm.evaluate(whole, test).perplexity_known


@pytest.mark.slow
def test_counts_are_the_corpus_own_and_every_sequence_is_accepted(model):
    totals = sum((Counter(counts) for _, counts in model.nodes("counts")), Counter())
    assert totals == pytest.approx(Counter(t for tokens in text(300, 0) for t in tokens), rel=0.02)
    assert model.out_degree(mm.START, "count") == pytest.approx(300)
    assert math.isfinite(mm.evaluate(model, text(300, 0), smoothing=None).perplexity)
    assert any(count % 1 for _, _, count in model.edges(data="count"))


@pytest.mark.slow
def test_it_is_saved_whole_and_the_same_on_every_run(model):
    mm.save(model, "first.json")
    mm.save(mm.learn(text(300, 0), states=8, reestimate=True), "second.json")
    assert Path("first.json").read_bytes() == Path("second.json").read_bytes()
    assert mm.evaluate(mm.load("first.json"), text(20, 1)) == mm.evaluate(model, text(20, 1))


@pytest.mark.slow
@pytest.mark.parametrize("prefix", ["", "w1 w13", "novel w30"])
def test_its_smoothed_predictions_sum_to_one(model, prefix):
    assert sum(mm.predict(mm.smooth(model), prefix.split()).values()) == pytest.approx(1)


def test_a_model_that_may_not_widen_keeps_its_edges_outputs_and_classes():
    chance = random.Random(2)
    corpus = mm.read_corpus([chance.choices("abc", k=6) for _ in range(60)])
    whole = Counts.from_model(mm.merge(corpus, states=20).model)
    for counts, widen in (whole, False), (whole.with_unseen({1: "xyz"}), True):
        found = reestimate.reestimated(counts, corpus, widen=widen)
        after = Counts.from_model(found.to_model())
        assert np.array_equal(after.all_outputs.keys, counts.all_outputs.keys)
        assert np.array_equal(after.all_transitions.keys, counts.all_transitions.keys)
        assert np.abs(after.transitions.values - counts.transitions.values).max() > 0.5


@pytest.mark.slow
@pytest.mark.parametrize(
    "corpus",
    [[["a"]], [["a"], []], [["a"] * 2000], [list("abc") * 400], [["a", "b"]] * 600, FIGURE_1],
)
def test_corner_cases_keep_their_language(corpus):
    whole, model = (mm.learn(corpus, reestimate=flag) for flag in (False, True))
    assert mm.difference(whole, model).same


@pytest.mark.parametrize("states", [2, 4])
def test_a_graph_with_one_path_a_sequence_scores_as_before(states):
    whole, model = (
        mm.merge(FIGURE_1, states=states, reestimate=flag).model for flag in (False, True)
    )
    assert mm.evaluate(model, ["a c a b"]) == mm.evaluate(whole, ["a c a b"])


def test_dev_chooses_among_stages_of_a_start_too_large_for_the_searches(monkeypatch):
    """Each word follows from the two before it, and the searches take no start but the bigram's."""
    monkeypatch.setattr("mmerge_graph.induction.merging._starts", lambda one: [one.start(2)])
    only_searches(monkeypatch, "merging", "contexts", "machines", "averaging")
    chance = random.Random(5)
    pairs = [(chance.randrange(9), chance.randrange(9)) for _ in range(900)]
    lines = [[f"a{a}", f"b{b}", f"c{(a + b) % 9}"] for a, b in pairs]
    model = mm.learn(lines[:800], dev=lines[800:])
    assert model.graph["about"]["start"] in ("trigram", "4-gram")
    assert mm.evaluate(model, lines[800:]).perplexity < 1.1 * 81 ** (1 / 4)


@pytest.mark.slow
def test_a_machine_wins_only_where_it_predicts_dev_better(monkeypatch):
    train, dev = text(1500, 3), text(300, 4)
    poor = Counts.from_model(mm.merge(train, start="bigram", states=2).model)
    good = Counts.from_model(mm.ngram_model(dev * 5 + train, 4))
    monkeypatch.setattr(held_out, "has_few_types", lambda _: True)
    only_searches(monkeypatch, "merging", "contexts", "machines", "averaging")
    monkeypatch.setattr(reestimate, "_MOST_ROUNDS", 20)
    for machine, wins in (poor, False), (good, True):
        monkeypatch.setattr(held_out, "machine_graph", lambda _, counts=machine: counts)
        about = mm.learn(train, dev=dev, reestimate=True).graph["about"]
        assert (about["search"] == "machines") == wins


def test_a_model_too_large_keeps_its_counts(monkeypatch, caplog):
    monkeypatch.setattr(reestimate, "MOST_STATES", 2)
    assert not Counts.from_model(mm.learn(FIGURE_1, states=3, reestimate=True)).is_fractional
    assert "at most 2 states" in caplog.text


@pytest.mark.slow
def test_a_toy_compiles_nothing():
    program = (
        "import sys, mmerge_graph as mm; toy = ['a b a', 'a c b b', 'b a b a c'] * 3;"
        "mm.learn(toy, dev=toy, reestimate=True); mm.merge(toy, states=5, reestimate=True);"
        "sys.exit('llvmlite' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


@pytest.mark.slow
def test_a_hidden_parity_is_found(monkeypatch):
    """Whether `c` may come depends on how many `a` there were, which no n-gram model can tell."""
    monkeypatch.setattr(search, "_PATIENCE", 0)
    chance, strings = random.Random(4), []
    for _ in range(700):
        strings.append([])
        while token := chance.choices(["a", "b", "c" if strings[-1].count("a") % 2 else ""])[0]:
            strings[-1].append(token)
    graph = prediction.machine_graph(Weighted.of(mm.read_corpus(strings[:500]), 10_000)).to_model()
    assert mm.evaluate(graph, strings[500:]).perplexity == pytest.approx(3, rel=0.01)
    assert mm.evaluate(mm.kneser_ney(strings[:500], 4), strings[500:]).perplexity > 3.15


@pytest.mark.slow
def test_dev_finds_a_better_graph_than_a_set_size_does(shared):
    train, dev, test = (
        shared / f"corpora/flights/{x}.closed.txt" for x in ("train", "dev", "test")
    )
    chosen, fixed = mm.learn(train, dev=dev), mm.learn(train, states=111)
    assert mm.evaluate(chosen, test).perplexity < mm.evaluate(fixed, test).perplexity
