"""A corpus of copies: steps and stages that are worked out, against those of every copy."""

import pickle
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import bayesian_score, kept_log_likelihood, same_counts

import mmerge_graph as mm
from mmerge_graph.merging import criteria, folding
from mmerge_graph.model import members

PATHS = mm.read_corpus(["open pay ship", "open cancel", "open pay refund pay ship"])


@st.composite
def repetitive(draw):
    """A few sequences, empty ones too, in runs of any length and in any order."""
    tokens = st.lists(st.sampled_from("ab"), max_size=3)
    kinds = draw(st.lists(tokens, min_size=1, max_size=3).filter(any))
    more = draw(st.lists(st.sampled_from(kinds), min_size=1, max_size=2))
    rows = draw(st.permutations(kinds + more))
    return mm.Corpus(rows).repeated([draw(st.integers(1, 3)) for _ in rows])


@pytest.fixture(scope="class")
def at_any_size():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(folding, "LEAST_FOLDED", 0)
        patch.setattr(members, "_LEAST_SAVING", 1)
        patch.setattr(members, "_SMALL_CORPUS", 0)
        yield


@pytest.mark.usefixtures("at_any_size")
class TestSmall:
    @pytest.mark.slow
    @settings(max_examples=40)
    @given(repetitive(), st.sampled_from(["none", "bigram:2,unigram:5,none"]))
    def test_steps_replay_from_the_trivial_model(self, corpus, cascade):
        history = mm.merge(corpus, constraints=cascade)
        assert same_counts(next(iter(history)), mm.trivial_model(corpus))
        assert len(history) == corpus.token_count
        for step, (stage, after) in zip(history.steps, pairwise(history), strict=True):
            assert same_counts(after, mm.contract(stage, step.kept, step.removed))
            assert step.log_likelihood == pytest.approx(kept_log_likelihood(after), abs=1e-9)
            assert step.loss == pytest.approx(mm.merge_loss(stage, step.kept, step.removed))
        if cascade != "none" and history.folded >= 6:
            names = [step.constraint for step in history.steps[:6]]
            assert names == ["bigram"] * 2 + ["unigram"] * 3 + ["none"]

    @pytest.mark.slow
    @settings(max_examples=15)
    @given(repetitive())
    def test_no_pair_loses_less_than_a_step(self, corpus):
        history = mm.merge(corpus)
        for step, stage in zip(history.steps, history, strict=False):
            losses = (mm.merge_loss(stage, *pair) for pair in combinations(stage.states, 2))
            assert step.loss == pytest.approx(min(losses), abs=1e-9)

    @settings(max_examples=15)
    @given(repetitive())
    def test_bayesian_losses_are_true(self, corpus):
        history = mm.merge(corpus, criterion="bayesian", prior_weight=2)
        prior = criteria.named_criterion("bayesian", 2, corpus.token_count, len(corpus.vocabulary))
        scores = [bayesian_score(stage, prior) for stage in history]
        falls = [before - after for before, after in pairwise(scores)]
        assert [step.loss for step in history.steps] == pytest.approx(falls, abs=1e-9)

    def test_a_run_can_stop_among_the_copies_and_go_on(self):
        corpus = PATHS.repeated([4, 3, 2])
        whole, part = mm.merge(corpus), mm.merge(corpus, states=15)
        assert part.steps == whole.steps[:13] and same_counts(part.model, whole.at(15))
        assert mm.merge(corpus, constraints="unigram:4").stopped == "constraints"
        assert len(mm.merge(None, start=part).steps) == len(whole.steps)

    def test_a_user_s_function_may_keep_copies_apart(self):
        history = mm.merge(["a"] * 6, constraints=lambda model, state: state % 2)
        assert [history.model.nodes[state]["members"] for state in (1, 2)] == [(1, 3, 5), (2, 4, 6)]


@pytest.mark.parametrize("corpus", [["a b"] * 900, [f"a {n % 900} b" for n in range(1700)]])
def test_few_copies_are_left_to_the_search(corpus):
    assert not folding.is_repetitive(mm.read_corpus(corpus))


@pytest.mark.slow
@pytest.mark.parametrize("criterion", criteria.CRITERIA)
@pytest.mark.parametrize("start", ["trivial", "trigram"])
def test_the_formula_merges_as_the_tables_do(engine, criterion, start, monkeypatch):
    corpus = PATHS.repeated([50_000, 7_001, 3])
    tabled = mm.merge(corpus, start=start, criterion=criterion, states=2, refine=True)
    monkeypatch.setattr(criteria, "_QUICK_TOKENS", 0)
    computed = mm.merge(corpus, start=start, criterion=criterion, states=2, refine=True)
    for ours, theirs in zip(computed.tree.steps, tabled.tree.steps, strict=True):
        assert (ours.kept, ours.removed) == (theirs.kept, theirs.removed)
        assert ours.loss == pytest.approx(theirs.loss, abs=1e-4)
    assert same_counts(computed.model, tabled.model)


def test_a_common_factor_changes_no_choice():
    small, large = (mm.merge(PATHS.repeated([n * 900, n * 401, n * 7])) for n in (1, 10_000))
    assert list(map(len, small.at(3).succ.values())) == list(map(len, large.at(3).succ.values()))
    losses = [10_000 * step.loss for step in small.tree.steps]
    assert [step.loss for step in large.tree.steps] == pytest.approx(losses, rel=1e-12)


def test_a_billion_tokens_keep_their_numbers():
    history = mm.merge(PATHS.repeated([200_000_000, 100_000_000, 40_000_000]), states=5)
    assert len(history.steps) == 10**9 - 5
    assert (history.steps[0].kept, history.steps[0].removed) == (1, 4)
    assert history.steps[-1].log_likelihood == pytest.approx(kept_log_likelihood(history.model))
    opening = pickle.loads(pickle.dumps(history)).model.nodes[1]["members"]
    assert len(opening) == 340_000_000 and opening[:3] == (1, 4, 7) and opening[-1] == 10**9 - 4
    assert 600_000_003 in opening and 600_000_004 not in opening
    with pytest.raises(mm.MergeError, match="too large to build"):
        history.at(10**9)
    with pytest.raises(mm.MergeError, match="Divide them by 10,"):
        mm.merge(PATHS.repeated([10**9, 1, 1]))


RUNS = st.lists(st.tuples(st.integers(1, 50), st.integers(1, 4), st.integers(1, 40)), min_size=1)


@given(RUNS, st.slices(60))
@settings(max_examples=30)
def test_runs_of_members_read_like_their_tuple(runs, span):
    many = members.ManyMembers(np.array(runs).T)
    plain = tuple(sorted(first + step * n for first, step, count in runs for n in range(count)))
    assert many == plain and many[span] == plain[span] and many[-1] == plain[-1]
    assert [n for n in range(99) if n in many] == [n for n in range(99) if n in plain]
    assert sorted(members.members_from_list(members.members_to_list(many))) == list(plain)
