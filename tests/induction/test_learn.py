"""`learn` and `retrace`, against published samples and languages that are known."""

import itertools
import json
import math
import random
import re
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given, settings
from support import corpora, same_counts

import mmerge_graph as mm
from mmerge_graph.cli.main import main

DATA = Path(__file__).parents[2] / "examples/data"


def assert_language(model, expression, alphabet, longest=8):
    for length in range(longest + 1):
        for tokens in itertools.product(alphabet, repeat=length):
            accepted = mm.log_probability(model, list(tokens)) > -math.inf
            assert accepted == bool(re.fullmatch(expression, "".join(tokens))), tokens


def partition(model):
    return {frozenset(model.nodes[state]["members"]) for state in model.states}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sample", "language", "states", "nats_a_string"),
    [
        ("ab abab", "(ab)+", 2, 1.9095 / 2),
        ("aa bb aca bcb acca bccb accca bcccb", "ac*a|bc*b", 6, 2.2952),
        ("abab aabab abbab abaab ababb", "a+b+a+b+", 4, 2.1627),
    ],
)
def test_stolcke_and_omohundros_samples(engine, sample, language, states, nats_a_string):
    strings = sample.split()
    model = mm.learn(strings)
    assert len(model.states) == states
    assert_language(model, language, sorted(set("".join(strings))), 6)
    total = sum(mm.log_probability(model, string) for string in strings)
    assert -total / len(strings) == pytest.approx(nats_a_string, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("weight", [0.8, 0.9, 1.05, 1.25])
@pytest.mark.parametrize(
    ("sample", "negatives", "language"),
    [
        ("ab abab", None, "(ab)+"),
        ("aa bb aca bcb acca bccb accca bcccb", None, "ac*a|bc*b"),
        ("abab aabab abbab abaab ababb", None, "a+b+a+b+"),
        ("ab aab abb aabb", None, "a+b+"),
        ("ab aab abb aabb", ["aaab"], "aa?b+"),
        ("INV-0412 INV-7730 INV-1958 INV-6021 INV-3384 INV-5567", None, "INV-[0-9]{4}"),
    ],
)
def test_the_manuals_examples_do_not_hang_on_the_prior_weight(sample, negatives, language, weight):
    model = mm.learn(sample.split(), negatives=negatives, prior_weight=weight)
    assert mm.to_regex(model) == language


def songs(count):
    """Synthetic songs with repeats, in which one syllable has two roles."""
    rng = random.Random(1)
    motifs = ["HB", "HBBB", "MEPP", "HCC", "HCCCH", "MEPE"]
    return [list("".join(rng.choices(motifs, k=rng.randint(1, 4)))) for _ in range(count)]


def unnumbered(model):
    """What a model is, whatever its states' numbers."""
    edges = [
        (sorted(model.nodes[a]["counts"].items()), sorted(model.nodes[b]["counts"].items()), count)
        for a, b, count in model.edges(data="count")
    ]
    return sorted(edges), model.graph["about"]


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"states": 6}, {"negatives": ["HH", "MM"]}], ids=str)
def test_the_order_of_the_examples_makes_no_difference(settings):
    examples = songs(60)
    first, *others = (mm.learn(one, **settings) for one in (examples, sorted(examples)))
    assert all(unnumbered(one) == unnumbered(first) for one in others)


@pytest.mark.slow
def test_members_are_the_tokens_of_the_corpus_as_it_was_given():
    examples = songs(150)
    tokens, model = [token for song in examples for token in song], mm.learn(examples)
    assert sorted(member for state in model.states for member in model.nodes[state]["members"]) == [
        *range(1, len(tokens) + 1)
    ]
    for state in model.states:
        members = model.nodes[state]["members"]
        assert state == members[0]
        assert Counter(tokens[member - 1] for member in members) == model.nodes[state]["counts"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [{}, {"states": 3}, {"states": 20}, {"reestimate": True}], ids=str
)
def test_counts_in_the_millions_are_not_spelled_out(settings):
    paths = mm.read_corpus(["a b c d", "a c b d", "a d"]).repeated([90_000_000, 5_000_000, 3])
    model = mm.learn(paths, **settings)
    assert model.out_degree(mm.START, "count") == pytest.approx(95_000_003)
    assert mm.log_probability(model, "a d") > -math.inf
    if not settings:
        assert math.exp(mm.log_probability(model, "a c b d")) == pytest.approx(5 / 95)


@pytest.mark.slow
def test_it_finds_a_language_that_no_ngram_model_has():
    chance = random.Random(0)
    strings = (chance.choices("ab", k=int(chance.expovariate(0.25))) for _ in range(300))
    even = [tokens for tokens in strings if tokens.count("a") % 2 == 0]
    assert_language(mm.learn(even), "b*(ab*ab*)*", "ab")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_twenty_sentences_give_their_grammar_and_not_a_list_of_themselves(seed):
    chance = random.Random(seed)
    words = {
        "D": ["the", "a"],
        "A": ["big", "small", "old", "red", "happy"],
        "N": [f"noun{number}" for number in range(12)],
        "V": [f"verb{number}" for number in range(8)],
    }
    forms = chance.choices(["DNVDN", "DANVDN", "DNVDAN"], k=20)
    model = mm.learn([[chance.choice(words[part]) for part in form] for form in forms])
    part_of = {word: part for part in words for word in words[part]}
    parts = [
        "".join({part_of[word] for word in found}) for found in mm.categories(model).words.values()
    ]
    assert set(parts) == {"A", "D", "N", "V"}
    # Subject and object have states of their own, so that no sentence has a second verb.
    for sentence in mm.sample(model, 100, seed=0):
        assert re.fullmatch("DA*NVDA*N", "".join(map(part_of.get, sentence)))


@pytest.mark.slow
def test_the_states_of_text_are_its_categories():
    words = mm.categories(mm.learn(DATA / "train.txt")).words.values()
    days = max(words, key=lambda counts: counts.get("monday", 0))
    assert {"tuesday", "wednesday", "thursday", "friday"} < days.keys()
    assert "the" not in days


@pytest.mark.slow
@pytest.mark.parametrize(
    ("corpus", "states", "regex"),
    [
        ([["a"]], 1, "a"),
        ([["a", "b", "c"]] * 1000, 3, "abc"),
        ([["a", "a", "a"]] * 1000, 3, "aaa"),
        ([list("ab" * 50)], 2, "(ab)+"),
        ([[], []], 0, ""),
    ],
    ids=["one token", "one sequence often", "one token often", "one sequence", "only empty"],
)
def test_degenerate_corpora(corpus, states, regex):
    model = mm.learn(corpus)
    assert (len(model.states), mm.to_regex(model)) == (states, regex)


@pytest.mark.slow
def test_tokens_that_are_all_different_show_only_their_place():
    model = mm.learn([[f"{place}-{line}" for place in range(3)] for line in range(100)])
    places = [{token[0] for token in model.nodes[state]["outputs"]} for state in model.states]
    assert places == [{"0"}, {"1"}, {"2"}]
    assert len(mm.learn([[str(number) for number in range(3000)]]).states) == 1


@pytest.mark.slow
@settings(max_examples=25)
@given(corpora(least_tokens=1))
def test_a_model_accepts_its_corpus_and_can_be_retraced(corpus):
    model = mm.learn(corpus)
    assert all(mm.log_probability(model, tokens) > -math.inf for tokens in corpus)
    history = mm.retrace(model, corpus)
    assert same_counts(history.model, model, numbers=False)
    assert same_counts(next(iter(history)), mm.trivial_model(corpus))


@pytest.mark.slow
def test_retracing_takes_the_best_pair_within_a_state():
    corpus = ["aa", "bb", "aca", "bcb", "acca", "bccb", "accca", "bcccb"]
    history = mm.retrace(mm.learn(corpus), corpus)
    for stage, step in zip(history, history.steps, strict=False):
        pairs = (
            pair
            for members in partition(history.model)
            for pair in itertools.combinations(members & set(stage), 2)
        )
        assert step.loss == pytest.approx(min(mm.merge_loss(stage, *p) for p in pairs), abs=1e-6)


def test_a_model_of_another_corpus_is_retraced_along_its_best_paths():
    history = mm.retrace(mm.learn(["ab", "abab"]), ["ababab"])
    assert partition(history.model) == {frozenset({1, 3, 5}), frozenset({2, 4, 6})}
    with pytest.raises(mm.MergeError, match="outside the model's language"):
        mm.retrace(history.model, ["ba"])


@pytest.mark.parametrize("states", [1, 2, 3, 5, 6])
def test_a_number_of_states_overrules_the_posterior(states):
    model = mm.learn(["ab", "abab"], states=states)
    assert (len(model.states), model.graph["about"]["chosen_by"]) == (states, "states")


@pytest.mark.slow
def test_dev_overrules_the_posterior():
    train, dev = DATA / "train.txt", DATA / "dev.txt"
    chosen, plain = (mm.evaluate(mm.learn(train, dev=given), dev) for given in (dev, None))
    assert chosen.perplexity_known < plain.perplexity_known


@pytest.mark.slow
def test_a_heavier_prior_gives_no_larger_model():
    corpus = ["aa", "bb", "aca", "bcb", "acca", "bccb", "accca", "bcccb"]
    sizes = [len(mm.learn(corpus, prior_weight=weight).states) for weight in (0.01, 1, 100)]
    assert sizes[0] > sizes[1] > sizes[2] == 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"states": 7}, "only 6 tokens"), ({"states": 0}, "states"), ({"prior_weight": 0}, "prior")],
)
def test_impossible_settings_are_named(settings, message):
    with pytest.raises(mm.MergeError, match=message):
        mm.learn(["ab", "abab"], **settings)


def test_the_command_prints_the_language_and_saves_the_way_there(capsys):
    Path("strings.txt").write_text("ab\nabab\n")
    assert main(["learn", "strings.txt", "-o", "model.json", "--history", "run.json"]) == 0
    assert "(ab)+" in capsys.readouterr().out
    assert same_counts(mm.load("run.json").model, mm.load("model.json"), numbers=False)
    assert main(["learn", "strings.txt", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["regex"] == "(ab)+"
