"""Real studies: line order, copies, censoring, individuals, pairs and several groups."""

import json
import random
from collections import Counter
from itertools import combinations, pairwise, product
from pathlib import Path

import numpy as np
import pytest
from chains import ENDLESS, walks
from scipy import stats

import mmerge_graph as mm
from mmerge_graph.cli.main import main
from mmerge_graph.comparison.orders import Steps, likelihood_ratio_test
from mmerge_graph.statistics import permutation
from mmerge_graph.statistics.design import Design, generator
from mmerge_graph.statistics.exact import log_stratified


@pytest.fixture
def few_draws(monkeypatch):
    monkeypatch.setattr(permutation, "_MOST_PERMUTATIONS", 399)
    monkeypatch.setattr("mmerge_graph.statistics.intervals.RESAMPLES", 100)


def study(rows):
    """A corpus from rows of a group, an individual and tokens."""
    groups, people, sequences = map(list, zip(*rows, strict=True))
    people = None if people[0] is None else [*map(str, people)]
    return mm.Corpus([*map(list, sequences)], group_names=groups, individuals=people)


def picks(rng, liking, size=10):
    """Choices of b or c, each after an a."""
    return [t for pick in rng.choices("bc", (liking, 1 - liking), k=size) for t in ("a", pick)]


def on_bigrams(corpus, **choices):
    return mm.contrast(corpus, model=mm.ngram_model(corpus, 2), **choices)


def gap(found, source, target):
    return next(one for one in found if (one.source_label, one.target_label) == (source, target))


def answers(corpus, model):
    results = mm.compare(corpus, models=[]), mm.contexts(corpus)
    results += (mm.contrast(corpus, model=model, names=["x", "y", "z"]),)
    edges = mm.with_intervals(model, corpus).edges(data=True)
    return [json.dumps(result._document(), default=str) for result in results], list(edges)


@pytest.mark.slow
@pytest.mark.parametrize("people", [0, 7])
def test_the_order_of_lines_changes_nothing(people, few_draws):
    sequences = walks(84, 0, {("a", "b"): {"c": 0.9, mm.END: 0.1}})
    rows = [("xyz"[n % 3], n % people if people else None, s) for n, s in enumerate(sequences)]
    model, shuffled = mm.ngram_model(sequences, 2), random.Random(0).sample(rows, len(rows))
    assert answers(study(rows), model) == answers(study(shuffled), model)


@pytest.mark.slow
def test_twelve_lines_give_one_modest_verdict(shared):
    lines = (shared / "inputs/typed/line-order.txt").read_text().splitlines()
    comparison = mm.compare(lines, folds=2)
    assert repr(comparison) == repr(mm.compare(sorted(lines), folds=2))
    assert "too small to tell" in comparison.verdict and "beyond chance" not in comparison.verdict


def test_copies_are_never_spelled_out(few_draws):
    paths = mm.read_corpus(["a x b", "c x d", "a x d"])
    corpus, other = paths.repeated([10**8, 10**8, 10**7]), paths.repeated([10**8] * 3)
    model = mm.ngram_model(paths, 2)
    assert mm.compare(corpus, models=[]).baseline == "trigram"
    assert {one.count for one in mm.contexts(corpus)} == {10**8, 11 * 10**7}
    assert gap(mm.contrast(corpus, other, model=model), "x", "b").a == pytest.approx(10 / 21)
    assert 0.476 < mm.with_intervals(model, corpus).edges[2, 3]["low"] < 10 / 21


@pytest.mark.parametrize("copies", [[2, 1, 3], [40, 25, 7]])
def test_permutations_are_hypergeometric(copies):
    design = Design.of(
        *(mm.read_corpus([[token]] * n) for token, n in zip("abc", copies, strict=True))
    )
    dealt = np.concatenate([*design.permutations(4_000, 1, generator(0))], axis=2)
    assert (copies == dealt.sum(axis=0).T).all() and (copies == dealt.sum(axis=1).T).all()
    law = stats.hypergeom(sum(copies), copies[0], copies[1])
    assert (dealt[1, 0].mean(), dealt[1, 0].var()) == pytest.approx(law.stats(), rel=0.07)


def test_large_strata_are_approximated_closely():
    margins = np.array([[6_000], [9_000], [30_000]])
    exact = np.log(2) + stats.hypergeom(30_000, 9_000, 6_000).logsf(1_949)
    assert log_stratified(1_950, *margins) == pytest.approx(exact, rel=0.02)


def test_the_order_test_is_scipys_where_tables_are_dense():
    sequences = walks(3_000, 0, {(t,): {"a": 3, "b": 4, "c": 5} for t in "abc"}, longest=4)
    runs = Counter()
    for tokens in sequences:
        runs.update(zip(["^", *tokens], tokens, tokens[1:], strict=False))
    tables = [[[runs[a, b, c] for c in "abc"] for a in "^abc"] for b in "abc"]
    tests = [stats.chi2_contingency(table, lambda_="log-likelihood") for table in tables]
    expected = stats.chi2.sf(sum(one.statistic for one in tests), sum(one.dof for one in tests))
    steps = Steps.of(Design.of(mm.read_corpus(sequences, censored=True)), 3)
    assert likelihood_ratio_test(steps, generator(0)) == pytest.approx(expected)


@pytest.mark.slow
def test_the_order_test_keeps_its_level_where_most_cells_are_empty():
    def ring(rng):
        tokens = [rng.randrange(20)]
        while rng.random() > 0.05:
            tokens.append((tokens[-1] + 1) % 20 if rng.random() < 0.9 else rng.randrange(20))
        return [*map(str, tokens)]

    rng = random.Random(0)
    designs = (Design.of(mm.Corpus([ring(rng) for _ in range(30)])) for _ in range(60))
    p_values = [likelihood_ratio_test(Steps.of(one, 3), generator(0)) for one in designs]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


@pytest.mark.slow
def test_it_keeps_its_level_where_rare_cells_hide_among_large_counts():
    rng, p_values = np.random.default_rng(0), []
    shares = np.array([0.9, *[0.1 / 19] * 19])
    contexts, rows, columns = np.indices((6, 20, 20)).reshape(3, -1)
    for _ in range(20):
        counts = rng.poisson(50_000 * shares[rows] * shares[columns])
        cells = (contexts, contexts, 20 * contexts + rows, columns, counts)
        p_values.append(likelihood_ratio_test(Steps(*(one[counts > 0] for one in cells)), rng))
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_a_second_order_is_reported_even_where_it_predicts_no_better():
    comparison = mm.compare(
        walks(120, 0, {("a", "b"): {"a": 0.2, "b": 0.05, "c": 0.6, mm.END: 0.15}}), models=[]
    )
    assert comparison.baseline == "bigram" and comparison.p_value < 0.05
    assert comparison.verdict.startswith("First order is not enough")


@pytest.mark.slow
def test_a_cut_off_is_no_event(few_draws):
    long, short = (walks(150, size, ENDLESS, longest=size) for size in (20, 12))
    a, b, both = (mm.read_corpus(one, censored=True) for one in (long, short, long + short))
    model = mm.ngram_model(both, 2)
    found, steps = mm.contrast(a, b, model=model), Counter(p for s in long for p in pairwise(s))
    assert gap(found, "a", "b").a == pytest.approx(
        steps["a", "b"] / sum(steps["a", t] for t in "abc")
    )
    assert (
        found.p_value
        > 0.05
        > mm.contrast(long, short, model=mm.ngram_model(long + short, 2)).p_value
    )
    edges = mm.with_intervals(model, both).edges.values()
    assert all(edge["low"] < edge["weight"] < edge["high"] for edge in edges)
    bigram = mm.compare(both, models=[]).rows[1]
    assert bigram.accepted == 1 and not mm.contexts(both)
    assert bigram.train_perplexity == pytest.approx(
        mm.evaluate(mm.kneser_ney(both, 2), both).perplexity
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "ask",
    [
        lambda corpus: mm.compare(corpus, models=[]),
        mm.contexts,
        lambda corpus: mm.contrast(corpus, corpus, model=mm.ngram_model(corpus, 2)),
        lambda corpus: mm.with_intervals(mm.ngram_model(corpus, 2), corpus),
    ],
)
def test_sequences_of_one_length_get_a_remark(ask, caplog, few_draws):
    cut = walks(12, 0, ENDLESS, longest=6)
    for quiet in (
        mm.read_corpus(cut, censored=True),
        [*cut, ["a"]],
        [[*one, "stop"] for one in cut],
    ):
        ask(quiet)
    mm.learn(["A-1213", "A-3321", "B-1132"])
    assert "censored" not in caplog.text
    ask(cut)
    assert caplog.text.count("has 6 tokens. If observation stopped there, give censored=True") == 1


@pytest.mark.slow
def test_habits_are_no_difference_between_groups(few_draws):
    rng, alarms, covered = random.Random(0), 0, 0
    for _ in range(60):
        likings = [rng.betavariate(2, 2) for _ in range(20)]
        corpus = study(
            ("xy"[n % 2], n, picks(rng, p)) for n, p in enumerate(likings) for _ in "123"
        )
        found = on_bigrams(corpus)
        alarms += found.p_value <= 0.05
        covered += gap(found, "a", "b").interval[0] <= 0 <= gap(found, "a", "b").interval[1]
    assert alarms <= 7 and covered >= 54
    assert (found.test, found.individuals, found.sequences) == ("individuals", (10, 10), (30, 30))


def test_an_individual_counts_once_however_often_it_is_recorded():
    rows = [("x", n, "ab" if n < 3 else "ac") for n in range(10)]
    model = mm.ngram_model(study(rows), 2)
    edge = mm.with_intervals(model, study(rows * 50)).edges[1, 2]
    assert edge["low"] <= 0.11 and edge["high"] >= 0.6


def test_folds_keep_individuals_whole():
    corpus = study(("x", n % 9, [*tokens, f"own{n % 9}"]) for n, tokens in enumerate(walks(45, 0)))
    comparison = mm.compare(corpus, models=[])
    assert (comparison.individuals, comparison.unknown) == (9, 45)


def test_the_paired_test_is_scipys_sign_flip_test():
    before, after = [1, 7, 3, 5, 2, 8, 4, 1, 6], [3, 8, 2, 8, 4, 9, 4, 4, 5]
    corpus = study(
        (group, person, "ab" if n < hits else "ac")
        for group, counts in (("before", before), ("after", after))
        for person, hits in enumerate(counts)
        for n in range(10)
    )
    exact = stats.permutation_test(
        (before, after), lambda a, b: np.sum(a - b), permutation_type="samples"
    )
    found = on_bigrams(corpus)
    assert found.p_value == pytest.approx(exact.pvalue, abs=0.01)
    assert found.test == "paired" and "paired test" in found.verdict
    low, high = gap(found, "a", "b").interval
    student = stats.ttest_rel(before, after).confidence_interval()
    assert (low, high) == pytest.approx((student.low / 10, student.high / 10), abs=0.07)


def test_labels_stay_within_an_individual_that_is_in_both_groups():
    a, b = (study(("x", name, "a") for name in names) for names in ("pqr", "pst"))
    drawn = np.concatenate([*Design.of(a, b).permutations(300, 1, generator(0))], axis=2)
    in_a = {tuple(np.flatnonzero(column)) for column in drawn[0].T}
    assert in_a == {
        tuple(sorted((p, *rest))) for p, rest in product((0, 3), combinations((1, 2, 4, 5), 2))
    }


def habitual(rng, people, length, echo=0.0):
    """One record each, of b and c by its own liking. With `echo`, the last but one is repeated."""
    rows = []
    for person in range(people):
        liking, tokens = rng.betavariate(2, 2), ["b", "c"]
        for _ in range(length):
            tokens.append(tokens[-2] if rng.random() < echo else "bc"[rng.random() > liking])
        rows.append(("x", person, tokens[2:]))
    return study(rows).changed(censored=[True] * people)


@pytest.mark.slow
def test_habits_are_no_memory_even_in_many_short_records():
    rng = random.Random(0)
    corpora = [habitual(rng, 150, 20) for _ in range(20)]
    assert sum(bool(mm.contexts(corpus)) for corpus in corpora) <= 2
    assert mm.contexts(corpora[0].changed(individuals=None))
    assert "not enough" not in mm.compare(corpora[0], models=[]).verdict
    assert "not enough" in mm.compare(corpora[0].changed(individuals=None), models=[]).verdict


def test_memory_is_found_beside_habits():
    corpus = habitual(random.Random(0), 12, 150, echo=0.3)
    found = mm.contexts(corpus)
    assert found and all(one.history[0] == one.next for one in found if len(one.history) == 2)
    assert "within 12 individuals" in repr(found)
    assert (
        "tell more than one (p < 0.001, within individuals)"
        in mm.compare(corpus, models=[]).verdict
    )


@pytest.mark.parametrize(
    "ask",
    [
        mm.compare,
        mm.contexts,
        on_bigrams,
        lambda one: mm.with_intervals(mm.ngram_model(one, 2), one),
    ],
)
def test_too_few_individuals_get_no_figure(ask):
    with pytest.raises(mm.MergeError, match="has 3 individuals, too few"):
        ask(study(("xy"[n % 2], n % 3, tokens) for n, tokens in enumerate(walks(60, 0))))


def test_five_pairs_are_too_few_and_individuals_are_needed_on_both_sides():
    corpus = study((group, n, "ab") for group in "xy" for n in range(5))
    with pytest.raises(mm.MergeError, match="at least 6"):
        on_bigrams(corpus)
    with pytest.raises(mm.MergeError, match="for every group, or for none"):
        mm.contrast(corpus, ["a b"] * 9)


def shares(**hits):
    return study(
        (name, None, "ab" if n < hits[name] else "ac") for name in hits for n in range(200)
    )


def test_several_groups_get_one_test_which_is_near_pearsons():
    found = on_bigrams(shares(w=90, x=100, y=112, z=95))
    table = [[90, 100, 112, 95], [110, 100, 88, 105]]
    assert found.p_value == pytest.approx(stats.chi2_contingency(table).pvalue, abs=0.015)
    assert gap(found, "a", "b").probabilities == (0.45, 0.5, 0.56, 0.475)
    assert all(one.p_value >= found.p_value for pair in found.pairs for one in (pair, *pair))


def test_only_the_pairs_of_the_odd_group_differ(few_draws):
    found = on_bigrams(shares(z=100, odd=150, x=96, y=103))
    assert found.names == ("z", "odd", "x", "y") and len(found.pairs) == 6
    assert all((pair.p_value <= 0.05) == ("odd" in pair.names) for pair in found.pairs)
    assert (gap(found.pairs[0], "a", "b").a, gap(found.pairs[0], "a", "b").b) == (0.5, 0.75)


def test_a_picture_of_many_groups_names_the_extremes(few_draws):
    found = on_bigrams(shares(**{f"g{n}": 40 + 10 * n for n in range(13)}))
    mm.draw(found, "many.svg")
    assert "g12 0.80" in Path("many.svg").read_text() and not found.pairs
    assert "choose a pair" in repr(found)


def test_tables_shorten_runs_and_show_small_differences(few_draws):
    found = mm.contexts([[*"xxxx", "y"], [*"xxxxxx", "z"]] * 40)
    assert "x ×" in repr(found) and "×" not in found._records()[1][0]
    a, b = (mm.read_corpus([["x"] * n]).repeated([300]) for n in (55, 70))
    shown = repr(mm.contrast(a, b, model=mm.ngram_model(a, 2)))
    assert "98.2%" in shown and "98.6%" in shown


def test_an_interval_is_not_stretched_to_a_weight_that_counted_cut_offs(few_draws):
    sequences = [["x"] * 10] * 90
    model = mm.with_intervals(
        mm.ngram_model(sequences, 2), mm.read_corpus(sequences, censored=True)
    )
    assert model.edges[1, 1]["weight"] == 0.9 < model.edges[1, 1]["low"]


def test_the_commands_take_a_design(capsys, few_draws):
    rng = random.Random(0)
    for phase, liking in (("before", 0.2), ("after", 0.8)):
        rows = [f"p{n % 8},{' '.join(picks(rng, liking))}" for n in range(24)]
        Path(f"{phase}.csv").write_text("\n".join(["who,line", *rows]))
    design = "--column line --individual-column who --censored"
    for line, expected in {
        "ngram before.csv after.csv --order 2 -o chain.json": "3 states",
        "contrast before.csv after.csv --model chain.json": "(8 individuals) differ (paired test",
        "intervals chain.json before.csv": "Whole individuals were resampled",
    }.items():
        assert main([*line.split(), *design.split()]) == 0
        assert expected in capsys.readouterr().out


def test_a_group_of_one_length_gets_its_remark_beside_a_censored_one(caplog, few_draws):
    longer, shorter = (walks(12, 0, ENDLESS, longest=longest) for longest in (9, 6))
    mm.contrast(mm.read_corpus(longer, censored=True), shorter)
    assert "Every sequence of a group has the same length" in caplog.text


def test_a_model_that_was_counted_with_other_ends_gets_a_remark(caplog, few_draws):
    lines = walks(12, 0, ENDLESS, longest=6)
    cut = mm.read_corpus(lines, censored=True)
    mm.with_intervals(mm.ngram_model(cut, 2), cut)
    assert "disagree" not in caplog.text
    mm.with_intervals(mm.ngram_model(lines, 2), cut)
    assert "disagree on which sequences were cut off" in caplog.text
