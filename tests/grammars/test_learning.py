"""`learn_grammar`: what it finds, and what holds of whatever it finds."""

import math
import random
import runpy
from collections import Counter
from contextlib import contextmanager
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import grammar_of

import mmerge_graph as mm
from mmerge_graph.base.progress import watched_by
from mmerge_graph.grammars.learning import search

CLAUSES = {
    "S": "NP VP",
    "VP": "V NP",
    "NP": "Det N | Det N | Det N | Det N that VP",
    "Det": "the | a",
    "N": "cat | dog | fox | hen",
    "V": "saw | heard",
}
TEXTBOOK = {
    "a^n b^n": (20, {"S": "a b | a S b"}),
    "mirror": (40, {"S": "c | a S a | b S b"}),
    "brackets": (40, {"S": "B | B | B S", "B": "( ) | ( ) | ( S )"}),
    "two counts": (50, {"S": "A B", "A": "a b | a A b", "B": "c d | c B d"}),
    "relative clauses": (60, CLAUSES),
}

ZOO = [
    "the keeper feeds a seal",
    "a parrot squawks",
    "the zebra grazes",
    "a tourist films the monkey",
    "the camel yawns",
    "the vet calms the otter",
    "a child strokes a llama",
    "the penguin dives",
    "the guide holds a map",
]

strings = st.lists(st.text("abc", max_size=6).map(list), min_size=1, max_size=6)


def sentences(rules, count):
    return mm.sample(grammar_of(**rules), count, seed=1, max_length=24)


def outline(grammar):
    """The rules without the categories' names: each is called by its shortest sentence."""
    shortest = {}

    def spelled(right):
        return [t for item in right for t in ([item] if type(item) is str else shortest[item])]

    for _ in grammar.rules:
        for rule in grammar.rules:
            if all(type(item) is str or item in shortest for item in rule.right):
                found = [spelled(rule.right), shortest.get(rule.left, spelled(rule.right))]
                shortest[rule.left] = min(found, key=lambda tokens: (len(tokens), tokens))
    name = {category: tuple(tokens) for category, tokens in shortest.items()}
    return Counter((name[r.left], *(name.get(i, i) for i in r.right)) for r in grammar.rules)


def accepts(grammar, tokens):
    return mm.log_probability(grammar, tokens) > -math.inf


def tokens_in(grammar):
    """How often the rules' counts say that each token is written."""
    found = Counter()
    for rule in grammar.rules:
        for item in rule.right:
            found[item] += rule.count * (type(item) is str)
    return +found


@pytest.mark.slow
@pytest.mark.parametrize("name", TEXTBOOK)
def test_the_rules_are_those_of_the_textbook(name):
    count, rules = TEXTBOOK[name]
    assert outline(mm.learn_grammar(sentences(rules, count))) == outline(grammar_of(**rules))


@pytest.mark.slow
def test_many_examples_give_the_same_rules():
    assert outline(mm.learn_grammar(sentences(CLAUSES, 600))) == outline(grammar_of(**CLAUSES))


def test_words_that_agree_stay_apart():
    rules = {"S": "the One Is | the Many Are", "One": "cat | dog | boy", "Is": "runs | sits"}
    rules |= {"Many": "cats | dogs | boys", "Are": "run | sit"}
    assert outline(mm.learn_grammar(sentences(rules, 60))) == outline(grammar_of(**rules))


def test_a_few_unrelated_sentences_stay_a_list():
    lines = ["good morning", "see you later", "what a day", "thanks"]
    learned = mm.learn_grammar(lines)
    assert {" ".join(rule.right) for rule in learned.rules} == set(lines)


@pytest.mark.slow
def test_words_that_come_once_form_classes():
    learned = mm.learn_grammar(ZOO)
    assert outline(learned) == outline(
        grammar_of(
            S="NP VP",
            NP="D N",
            VP="Vi | Vt NP",
            D="the | a",
            N="keeper | seal | parrot | zebra | tourist | monkey | camel | vet | otter | child | "
            "llama | penguin | guide | map",
            Vi="squawks | grazes | yawns | dives",
            Vt="feeds | films | calms | strokes | holds",
        )
    )
    assert "remark" not in learned.about


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lines", "good", "bad"),
    [
        (
            "we need a mop; we need a new sponge; they have a bucket; they have a dirty rag; "
            "we have a long hose; they need a brush; we have a towel; they need a soft broom",
            ["we have a sponge", "they need a dirty mop"],
            ["we need a new", "they have a bucket rag"],
        ),
        (
            "we need soap; we never waste water; they sell towels; they never buy bleach; "
            "we carry buckets; they wring rags; we never lend brooms; they fold sheets",
            ["they never waste bleach"],
            ["we never soap", "they sell waste towels"],
        ),
    ],
)
def test_an_optional_word_that_comes_once_stands_before_its_head(lines, good, bad):
    learned = mm.learn_grammar(lines.split("; "))
    assert [line for line in good + bad if mm.parse(learned, line).tree] == good


@pytest.mark.slow
def test_prose_gives_the_same_grammar_with_a_full_stop():
    prose = mm.learn_grammar([" ".join(f"{line.capitalize()}." for line in ZOO)])
    plain = mm.learn_grammar(ZOO)
    assert str(prose).replace(" .\n", "\n") == str(plain)
    assert accepts(prose, "The otter films a vet.")
    assert not accepts(prose, "The otter films.")
    assert "keeper" not in mm.learn_grammar(["The keeper.", "A seal."], tokens="words").vocabulary


def test_a_full_stop_stays_out_of_the_recursion():
    lines = [" ".join(one) for one in sentences({"S": "it rains | it snows | I think S"}, 30)]
    learned = mm.learn_grammar([f"{line}." for line in lines])
    assert accepts(learned, "I think " * 9 + "it rains.")
    assert {one.count(".") for one in mm.sample(learned, 50, seed=0)} == {1}


def test_a_question_keeps_its_mark():
    pairs = [(noun, verb) for noun in ("hens", "dogs", "we") for verb in ("run", "sing", "swim")]
    lines = [f"{a} {b}." for a, b in pairs[:-1]] + [f"do {a} {b}?" for a, b in pairs[1:]]
    learned = mm.learn_grammar(lines)
    assert [accepts(learned, f"we swim{mark}") for mark in ".?"] == [True, False]


@pytest.mark.slow
def test_the_slots_of_a_template_combine_freely():
    rng = random.Random(0)
    fillers = [[f"w{n}{part}" for part in "xy"[: 1 + n % 2]] for n in range(80)]
    slots = [(rng.choice(fillers[:30]), rng.choice(fillers[30:])) for _ in range(40)]
    learned = mm.learn_grammar([["ask", *a, "about", *b] for a, b in slots])
    assert all(accepts(learned, ["ask", *a, "about", *b]) for a, _ in slots for _, b in slots[:9])
    assert all(one[0] == "ask" and one.count("about") == 1 for one in mm.sample(learned, 50))


@pytest.mark.slow
def test_long_runs_become_a_loop():
    learned = mm.learn_grammar([["a"] * length for length in range(20, 60)])
    assert len(learned.rules) <= 3
    assert accepts(learned, ["a"] * 77)


@pytest.mark.slow
@pytest.mark.parametrize("negative", ["the camel dives a map", "the seal feeds a keeper"])
def test_one_negative_takes_away_little(negative):
    free, learned = mm.learn_grammar(ZOO), mm.learn_grammar(ZOO, negatives=[negative])
    assert not accepts(learned, negative)
    drawn = [one for one in mm.sample(free, 200, seed=0) if " ".join(one) not in ZOO]
    assert sum(accepts(learned, one) for one in drawn) > len(drawn) / 3


@pytest.mark.parametrize(
    ("lines", "negatives", "remark"),
    [
        (["good morning", "see you later", "thanks"], None, "accepts only the 3 examples"),
        (["a x", "a y", "b x"], ["b y"], "No simple rule tells"),
        ([" ".join(one) for one in permutations("abcde")][::2], None, "almost any order"),
    ],
)
def test_a_poor_result_says_so(lines, negatives, remark, caplog):
    learned = mm.learn_grammar(lines, negatives=negatives)
    assert remark in learned.about["remark"]
    assert learned.about["remark"] in caplog.messages


@pytest.mark.parametrize("weight", [1e-100, 1e100])
def test_any_weight_gives_a_sound_grammar(weight):
    learned = mm.learn_grammar(ZOO, prior_weight=weight, negatives=["the seal"])
    assert all(accepts(learned, line) for line in ZOO)
    assert not accepts(learned, "the seal")


def test_cut_off_sequences_are_refused():
    with pytest.raises(mm.MergeError, match="whole sequences"):
        mm.learn_grammar(mm.read_corpus(ZOO, censored=True))


@pytest.mark.slow
def test_the_steps_lead_from_the_examples_to_the_grammar():
    examples = sentences(CLAUSES, 40)
    learned = mm.learn_grammar(examples)
    assert {r.right: r.count for r in learned.stage(0).rules} == Counter(map(tuple, examples))
    assert learned.stage(len(learned.steps)).rules == learned.rules
    assert 4 <= len(learned.steps) <= 10
    assert sum(step.gain for step in learned.steps) > 0


@pytest.mark.slow
@given(strings, strings, st.randoms(use_true_random=False))
@settings(max_examples=15)
def test_every_stage_keeps_to_the_examples_and_the_negatives(examples, others, rng):
    examples.append(["a", "b"])
    negatives = [one for one in others if one not in examples]
    learned = mm.learn_grammar(examples, negatives=negatives or None, prior_weight=3)
    for stage in map(learned.stage, range(len(learned.steps) + 1)):
        assert all(accepts(stage, one) for one in examples)
        assert not any(accepts(stage, one) for one in negatives)
        assert tokens_in(stage) == Counter(token for one in examples for token in one)
    rng.shuffle(examples)
    again = mm.learn_grammar(examples, negatives=negatives[::-1] or None, prior_weight=3)
    assert again.rules == learned.rules


@pytest.mark.slow
def test_a_negative_stops_only_what_it_must():
    examples = sentences(TEXTBOOK["mirror"][1], 40)
    negative = list("ababababcbabababa")
    assert accepts(free := mm.learn_grammar(examples), negative)
    assert not accepts(mm.learn_grammar(examples, negatives=[negative]), negative)
    assert mm.learn_grammar(examples, negatives=[list("acb"), list("z")]).rules == free.rules


def test_the_empty_sequence_stays_out_of_the_recursion():
    learned = mm.learn_grammar([[], *sentences({"S": "c | a S b"}, 20)])
    assert [accepts(learned, list(one)) for one in ("", "aaaaaaaacbbbbbbbb", "ab")] == [1, 1, 0]


def test_the_prior_weight_sets_how_far_it_generalises():
    examples = [list(one) for one in ("ab", "aabb", "aaabbb")]
    longer = list("aaaabbbb")
    assert accepts(mm.learn_grammar(examples), longer)
    assert not accepts(mm.learn_grammar(examples, prior_weight=0.01), longer)


@pytest.mark.parametrize("work", [0, 3_000, 30_000, 300_000])
def test_a_search_that_runs_out_of_work_still_gives_a_sound_grammar(monkeypatch, work):
    monkeypatch.setattr(search, "_WORK", work)
    examples, negative = sentences(CLAUSES, 30), ["the", "cat", "saw"]
    learned = mm.learn_grammar(examples, negatives=[negative])
    assert all(accepts(learned, one) for one in examples)
    assert not accepts(learned, negative)


def test_long_work_reports_and_can_be_stopped():
    @contextmanager
    def watcher(description, total):
        def advance(done):
            assert 0 < done < total
            raise KeyboardInterrupt

        yield advance

    with watched_by(watcher), pytest.raises(KeyboardInterrupt):
        mm.learn_grammar(sentences(CLAUSES, 60))


@pytest.mark.parametrize(
    ("corpus", "negatives", "message"),
    [
        ([["a"], ["a"] * 201], None, "Example 2 has 201 tokens"),
        ([[str(number)] for number in range(3001)], None, "3,001 different tokens"),
        ([list(f"{number:020}") for number in range(1600)], None, "first 1,500 examples"),
        ([["a"]], [["a"] * 201], "A negative has 201 tokens"),
    ],
)
def test_too_much_is_refused(corpus, negatives, message):
    with pytest.raises(mm.MergeError, match=message):
        mm.learn_grammar(corpus, negatives=negatives)


def test_repeats_do_not_count_against_the_limit():
    (rule,) = mm.learn_grammar([["a", "b"]] * 20_000).rules
    assert (rule.right, rule.count) == (("a", "b"), 20_000)


def test_centre_embedding_is_right_by_the_shared_measure(shared):
    judge = runpy.run_path(str(shared / "grammars.py"))

    def learned(examples):
        grammar = mm.learn_grammar(examples)
        return lambda count: mm.sample(grammar, count), lambda tokens: accepts(grammar, tokens)

    assert min(judge["judged"](judge["TASKS"]["centre embedding"], 2, learned)) >= 0.98


@pytest.mark.slow
def test_real_text_gives_classes_and_phrases_that_cover_new_text(shared):
    lines = (shared / "corpora/flights/train.closed.txt").read_text().splitlines()
    examples = [line.split() for line in lines[:200]]
    learned = mm.learn_grammar(examples)
    cities = [{r.left for r in learned.rules if r.right == (w,)} for w in ("boston", "atlanta")]
    assert cities[0] & cities[1]
    known = set(learned.vocabulary)
    new = [line.split() for line in lines[200:1000] if known.issuperset(line.split())]
    assert sum(accepts(learned, one) for one in random.Random(0).sample(new, 30)) >= 27
