"""Counter-examples, against brute force and a plain reading of the graph."""

import random
from itertools import combinations, pairwise, product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FIGURE_1, exact_likelihood, kept_log_likelihood, merged_models

import mmerge_graph as mm
from mmerge_graph.cli.main import main
from mmerge_graph.merging.negatives import accepted
from mmerge_graph.model.counts import Counts

STRINGS = st.lists(st.sampled_from("ab"), max_size=5)
EXAMPLES = st.lists(STRINGS, min_size=1, max_size=3).filter(any)
NEGATIVES = st.lists(st.lists(st.sampled_from("ab"), max_size=7), min_size=3, max_size=12)


def accepts(model, tokens):
    here = {mm.START}
    for token in tokens:
        following = {after for state in here for after in model.succ[state]} - {mm.END}
        here = {state for state in following if token in model.nodes[state]["outputs"]}
    return any(mm.END in model.succ[state] for state in here)


def rejected_by(model, sequences):
    return [tokens for tokens in sequences if not accepts(model, tokens)]


def allowed(model, negatives, class_of=lambda state: 0):
    pairs = [(a, b) for a, b in combinations(model.states, 2) if class_of(a) == class_of(b)]
    return [p for p in pairs if rejected_by(mm.contract(model, *p), negatives) == negatives]


def brute_force(model, negatives, cascade):
    steps = []
    for constraint in cascade.split(","):
        outputs = {state: set(model.nodes[state]["outputs"]) for state in model.states}
        class_of = outputs.get if constraint == "unigram" else lambda state: 0
        while pairs := allowed(model, negatives, class_of):

            def rank(pair, model=model):
                one, other = (set(model.nodes[state]["outputs"]) for state in pair)
                return -exact_likelihood(mm.contract(model, *pair)), one != other, pair

            steps.append(min(pairs, key=rank))
            model = mm.contract(model, *steps[-1])
    return steps


@settings(max_examples=25)
@given(model=merged_models())
def test_reading_all_at_once_agrees_with_reading_each(model):
    strings = [tokens for length in range(4) for tokens in product("abcz", repeat=length)]
    assert accepted(Counts.from_model(model), strings) == [accepts(model, s) for s in strings]


@pytest.mark.slow
@settings(max_examples=40)
@given(
    corpus=EXAMPLES,
    negatives=NEGATIVES,
    start=st.sampled_from(["trivial", "trigram"]),
    cascade=st.sampled_from(["none", "unigram", "unigram,none"]),
)
def test_every_step_is_the_best_that_admits_none(engine, corpus, negatives, start, cascade):
    model = next(iter(mm.merge(corpus, start=start)))
    negatives = rejected_by(model, negatives)
    history = mm.merge(corpus, start=start, constraints=cascade, negatives=negatives)
    steps = [(step.kept, step.removed) for step in history.steps]
    assert steps == brute_force(model, negatives, cascade)


@pytest.mark.slow
@settings(max_examples=15)
@given(corpus=EXAMPLES, negatives=NEGATIVES)
def test_the_bayesian_criterion_takes_its_best_allowed_merge(corpus, negatives):
    def loss(stage, pair):
        only = [lambda _, state: 0 if state in pair else state]
        return mm.merge(None, start=stage, constraints=only, criterion="bayesian").steps[0].loss

    negatives = rejected_by(mm.trivial_model(corpus), negatives)
    history = mm.merge(corpus, criterion="bayesian", negatives=negatives)
    for step, (stage, _) in zip(history.steps, pairwise(history), strict=True):
        losses = {pair: loss(stage, pair) for pair in allowed(stage, negatives)}
        assert losses[step.kept, step.removed] == min(losses.values())
    assert not allowed(history.model, negatives)


def parity_sample(count, seed=0):
    """Strings with an even number of ``a``, and others."""
    chance = random.Random(seed)
    strings = [chance.choices("abc", k=chance.randint(1, 7)) for _ in range(count)]
    return ([s for s in strings if s.count("a") % 2 == odd] for odd in (0, 1))


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"memory": 2e-5}, {"constraints": "unigram:60,none"}])
def test_no_stage_and_no_result_accepts_one(settings):
    corpus, negatives = parity_sample(90)
    history = mm.merge(corpus, negatives=negatives, **settings)
    assert history.stopped == "negatives" and not allowed(history.model, negatives)
    size = len(history.model.states) + 4
    refined = mm.merge(corpus, negatives=negatives, states=size, refine=True, **settings)
    assert kept_log_likelihood(refined.model) > kept_log_likelihood(refined.at(size))
    for model in history.model, refined.model:
        assert rejected_by(model, negatives) == negatives and not rejected_by(model, corpus)


@pytest.mark.slow
@settings(max_examples=40)
@given(corpus=st.lists(STRINGS, min_size=3, max_size=6).filter(any), negatives=NEGATIVES)
def test_refinement_admits_none(engine, corpus, negatives):
    negatives = rejected_by(mm.trivial_model(corpus), negatives)
    assert (
        rejected_by(mm.merge(corpus, negatives=negatives, refine=True).model, negatives)
        == negatives
    )


def test_re_estimation_admits_none():
    corpus, negatives = parity_sample(40)
    history = mm.merge(corpus, negatives=negatives, reestimate=True)
    assert history.result is not None and rejected_by(history.model, negatives) == negatives


def test_a_class_state_s_unseen_tokens_count():
    counts = Counts.from_model(mm.trivial_model(["a1", "1"])).with_unseen({2: "2"})
    assert accepted(counts, ["a2", "2"]) == [True, False]
    history = mm.merge(None, start=counts.to_model(), negatives=["2"])
    assert accepts(history.model, "a2") and not accepts(history.model, "2")


def test_a_saved_history_keeps_its_negatives():
    corpus, negatives = parity_sample(30)
    mm.save(mm.merge(corpus, negatives=negatives[:5], states=40), "history.json")
    history = mm.merge(None, start=mm.load("history.json"), negatives=negatives[5:])
    assert set(history.negatives) == set(map(tuple, negatives))
    assert rejected_by(mm.merge(None, start=history).model, negatives) == negatives


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"negatives": ["a c"]}, "'a c' is both an example and a counter-example"),
        ({"negatives": ["a b a b"], "start": "bigram"}, "bigram model already accepts.*'a b a b'"),
        ({"negatives": ["a b a b", "a", "b"], "states": 2}, "cannot reach 2 states: at 3"),
    ],
)
def test_what_cannot_be_done_is_named(settings, message):
    with pytest.raises(mm.MergeError, match=message):
        mm.merge(FIGURE_1, **settings)


def test_the_command_reads_negatives_like_the_corpus():
    Path("yes.txt").write_text("AB\nabab\n")
    Path("no.txt").write_text("ABA\nb\n")
    assert main(["merge", "yes.txt", "--lower", "--negatives", "no.txt", "-o", "model.json"]) == 0
    model = mm.load("model.json")
    assert accepts(model, "ababab") and not accepts(model, "aba")
