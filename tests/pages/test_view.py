"""What the live page works out, with no server and no browser."""

import base64
import itertools
import math
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from support import merged_models, same_counts

import mmerge_graph as mm
from mmerge_graph.model.counts import Counts
from mmerge_graph.pages.live.material import Material, reading_remarks, setup_for
from mmerge_graph.pages.live.pairs import ranked_pairs
from mmerge_graph.pages.live.presets import FIGURE_1, PRESETS
from mmerge_graph.pages.live.setup import Setup
from mmerge_graph.pages.live.view import answer

AWKWARD = Setup(
    examples="it's \"so\" \\\n</script> ~ {x} \\\nε\n ε\n中文 \x00 \u202e\n  it's   \\N \\ \n",
    negatives="\\ \\\n''' \"\"\"\n~",
)


def shown(setup, action="show", **changes):
    """The view, its model, and the setup as the server has checked it."""
    view, model = answer(replace(setup, **changes), action)
    checked = {k: tuple(v) if isinstance(v, list) else v for k, v in view["setup"].items()}
    return view, model, Setup(**checked)


def merged(setup, *pairs):
    """A setup with these merges made by hand."""
    kept, removed = zip(*pairs, strict=True)
    start = shown(setup, by_hand=True)[2]
    return replace(start, kept=kept, removed=removed, position=len(pairs))


def downloaded(setup, kind):
    file = shown(setup, kind)[0]["file"]
    Path(file["name"]).write_bytes(base64.b64decode(file["base64"]))
    return mm.load(file["name"])


def assert_reproduced(setup):
    view, model, _ = shown(setup)
    program = {}
    exec(view["python"], program)
    history = downloaded(setup, "history")
    for copy in (program["model"], downloaded(setup, "model"), history.model):
        assert copy.states == model.states and copy.graph["reading"] == model.graph["reading"]
        # The members of a retraced model are tokens, whatever it was learned from.
        assert same_counts(copy, model, numbers=setup.by_hand or copy is not history.model)
    material = Material.of(setup)
    assert history.corpus.sequences == program["corpus"].sequences == material.corpus.sequences
    assert history.negatives == material.negatives
    for stage, tokens in itertools.product([*history, model], material.negatives):
        assert mm.viterbi(stage, tokens).fails_at is not None


@pytest.mark.slow
@given(merged_models(most_states=6))
@settings(max_examples=40)
def test_pairs_are_ranked_by_their_loss_and_the_first_is_the_searchs(model):
    states = [None, *model.states]
    ranked = [(states[a], states[b], loss) for a, b, loss in ranked_pairs(Counts.from_model(model))]
    losses = [mm.merge_loss(model, a, b) for a, b, _ in ranked]
    assert sorted(pair[:2] for pair in ranked) == list(itertools.combinations(model.states, 2))
    assert [loss for *_, loss in ranked] == pytest.approx(losses, abs=1e-9)
    assert losses == pytest.approx(sorted(losses), abs=1e-8)
    steps = mm.merge(None, start=model).steps
    assert [(step.kept, step.removed) for step in steps[:1]] == [pair[:2] for pair in ranked[:1]]


@pytest.mark.slow
@pytest.mark.parametrize(
    "setup",
    [
        AWKWARD,
        replace(FIGURE_1, negatives="abab\nε", prior_weight=5.0),
        Setup("A1\nb7\nC4\nd2\nE9", classes=False, lower=True),
        Setup("17\n42\n85\n30\n96"),
        Setup("sign in; pay\nsign in; pay; pay", "pay", separator=";"),
    ],
    ids=["awkward", "negatives", "no classes", "classes", "separator"],
)
def test_the_python_and_the_downloads_reproduce_what_was_learned(setup):
    assert_reproduced(setup)


@pytest.mark.slow
@pytest.mark.parametrize("start", ["trivial", "bigram", "learned"])
def test_they_reproduce_merges_by_hand_and_by_the_search(start):
    setup = replace(AWKWARD, start=start, by_hand=True)
    best = shown(setup)[0]["hand"]["best"]
    by_hand = merged(setup, [row["pair"] for row in best if row["allowed"]][-1])
    assert_reproduced(by_hand)
    finished = shown(by_hand, "finish")[2]
    assert (finished.kept[0], finished.removed[0]) == (by_hand.kept[0], by_hand.removed[0])
    assert_reproduced(replace(finished, position=len(finished.kept)))


def test_a_run_by_hand_has_the_searchs_own_losses(figure_1):
    setup = merged(FIGURE_1, *((step.kept, step.removed) for step in figure_1.steps))
    for ours, theirs in zip(downloaded(setup, "history").steps, figure_1.steps, strict=True):
        assert (ours.loss, ours.log_likelihood) == pytest.approx(
            (theirs.loss, theirs.log_likelihood)
        )


def test_the_report_and_the_picture_are_of_the_stage_on_show():
    picture = base64.b64decode(shown(FIGURE_1, "png", by_hand=True)[0]["file"]["base64"])
    assert picture.startswith(b"\x89PNG")
    page = base64.b64decode(shown(FIGURE_1, "report", by_hand=True)[0]["file"]["base64"])
    mm.report(downloaded(replace(FIGURE_1, by_hand=True), "history"), "report.html")
    assert page == Path("report.html").read_bytes() and b"8 tokens; 0 merges" in page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "mark"), [("dot", b"digraph"), ("tex", b"tikzpicture"), ("gif", b"GIF89a")]
)
def test_pictures_for_papers_and_talks(kind, mark):
    file = shown(merged(FIGURE_1, (1, 3)), kind)[0]["file"]
    assert file["name"].endswith(kind) and mark in base64.b64decode(file["base64"])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["aⁿbⁿ", "Brackets", "Relative clauses"])
def test_a_ready_made_set_teaches_its_lesson(name):
    view, grammar, setup = shown(PRESETS[name], grammar=True)
    corpus = Material.of(setup).corpus
    models = mm.ngram_model(corpus, 2), mm.learn(corpus), grammar
    verdicts = [
        [mm.log_probability(model, witness["line"]) > -math.inf for model in models]
        for witness in view["grammar"]["witnesses"]
    ]
    assert verdicts == [witness["verdicts"] for witness in view["grammar"]["witnesses"]]
    assert any(bigram != flat for bigram, flat, _ in verdicts)
    assert any(flat != rules for _, flat, rules in verdicts)
    assert any(rule.left in rule.right for rule in grammar.rules)


@pytest.mark.slow
def test_the_python_and_the_download_reproduce_a_grammar():
    setup = replace(AWKWARD, grammar=True, classes=False, prior_weight=2.0)
    view, grammar, _ = shown(setup)
    program = {}
    exec(view["python"], program)
    assert program["grammar"] == grammar == downloaded(setup, "grammar")
    with pytest.raises(mm.MergeError, match="no history file"):
        answer(setup, "history")


def test_a_negative_takes_merges_back_only_while_it_is_there():
    setup = merged(FIGURE_1, (1, 3), (1, 5), (2, 6), (1, 7), (4, 8))
    view, model, held_back = shown(setup, negatives="abab", pair=(3, 7))
    assert len(model.states) == 5 and "#1 with #7" in view["hand"]["obstacle"]
    assert view["hand"]["preview"]["forbidden"] == ["abab"]
    assert view["hand"]["preview"]["admits"][0] == "abab"
    for row in view["hand"]["best"]:
        rejects = mm.viterbi(mm.contract(model, *row["pair"]), "abab").fails_at is not None
        assert row["allowed"] == rejects
    assert len(shown(held_back, negatives="", position=5)[1].states) == 3


def test_merges_do_not_carry_over_to_other_examples():
    setup = merged(FIGURE_1, (1, 3))
    assert len(shown(setup, examples="ab\n\n  ac \nabac")[1].states) == 7
    assert len(shown(setup, examples="b\nab\nac\nabac")[1].states) == 9


def test_every_state_is_drawn_while_merging_by_hand():
    for setup in (PRESETS["Dates"], Setup("aaaaaaaaaaaaaaab")):
        view, model, _ = shown(setup, by_hand=True)
        assert all(f'id="s{state}"' in view["picture"] for state in model.states)


def test_samples_are_in_the_language_and_can_be_typed():
    setup = Setup("a b\na  b b\nε", tokens="characters", prior_weight=20.0)
    view, model, _ = shown(setup)
    assert any(not sample["known"] for sample in view["samples"])
    for sample in view["samples"]:
        [tokens] = Material.of(replace(setup, examples=sample["line"])).sequences
        assert mm.viterbi(model, tokens).fails_at is None
        assert sample["known"] == (tokens in Material.of(setup).sequences)


@pytest.mark.parametrize(
    "corpus",
    [[["ε"], [], ["ε", "a"]], [["sign in", "a,b"], ["pay"]], ["a b", "c"], ["ab", "ε"], [["ab"]]],
)
def test_a_given_corpus_survives_the_boxes(corpus):
    corpus = mm.read_corpus(corpus)
    material = Material.of(setup_for(corpus, [corpus[0] * 3]))
    assert (material.corpus.sequences, material.negatives) == (
        corpus.sequences,
        (tuple(corpus[0] * 3),),
    )


@pytest.mark.parametrize(
    ("examples", "tokens", "is_doubted"),
    [
        ("2024-03-15\n1999-12 -01\n2007-06-28", "characters", True),
        ("2024-03-15\n1999-12 -01", "words", True),
        ("2024-03-15 10:30\n1999-12-01 08:15", "words", True),
        ("March 15, 2024\nMarch 1, 1999\nMay 2, 2007", "characters", True),
        ("order no 1041\norder no 2210\norder no 7345", "words", True),
        ("home -> shop -> pay\nhome -> shop", "words", True),
        (" ab \nac\t\n", "characters", False),
        ("go\ngo\ngo\nε\ngo home\nstay home", "words", False),
        ("one sentence", "words", False),
    ],
)
def test_the_lines_vote_on_their_tokens(examples, tokens, is_doubted):
    assert Material.of(Setup(examples)).reading.tokens == tokens
    assert bool(reading_remarks(Setup(examples))) == is_doubted
    assert reading_remarks(Setup(examples, tokens=tokens)) == []


@pytest.mark.parametrize(
    ("examples", "lines"),
    [
        ("1. xy\n2. xxyy\n3. xxxyyy", ["x y", "x x y y", "x x x y y y"]),
        ("• we sing\n• we dance\n• we rest\nwe go\n", ["we sing", "we dance", "we rest", "we go"]),
        ('["we sing", "we dance"]', ["we sing", "we dance"]),
        ("We sing. Then\nwe met Dr. Lee.", ["we sing .", "then we met Dr. Lee ."]),
        ("猫が来る。犬が来る。", ["猫 が 来 る 。", "犬 が 来 る 。"]),
        ("- 3 4\n- 5 - 2 1", ["- 3 4", "- 5 - 2 1"]),
        ("x = f(y);\ny = x.z;", ["x = f(y);", "y = x.z;"]),
    ],
)
def test_decoration_and_prose_are_read_with_a_remark_and_data_is_left_alone(examples, lines):
    assert Material.of(Setup(examples)).corpus.sequences == list(map(str.split, lines))
    assert bool(reading_remarks(Setup(examples))) == (examples != "\n".join(lines))
    as_typed = Material.of(Setup(examples, keep_marks=True, tokens="words"))
    assert as_typed.corpus.sequences == list(map(str.split, examples.splitlines()))


def test_starred_sentences_can_become_counter_examples():
    [remark] = reading_remarks(Setup("we sing\n*sing we\nwe go", "go go"))
    material = Material.of(Setup(**remark["changes"]))
    assert material.sequences == (("we", "sing"), ("we", "go"))
    assert material.negatives == (("go", "go"), ("sing", "we"))
    assert reading_remarks(Setup("*p = a\na = b * a")) == []


@pytest.mark.slow
@pytest.mark.parametrize("grammar", [False, True])
@pytest.mark.parametrize(
    "setup",
    [
        Setup("The cat sees Bob. A dog sees the cat.\nBob runs!", "The Bob runs!"),
        Setup("- we sing\n- we dance", keep_marks=True),
    ],
    ids=["prose", "bullets"],
)
def test_the_python_and_the_boxes_keep_the_tokens(setup, grammar):
    view, model, _ = shown(setup, grammar=grammar)
    exec(view["python"], program := {})
    assert (
        program["grammar"].rules == model.rules if grammar else same_counts(program["model"], model)
    )
    material = Material.of(setup)
    assert Material.of(setup_for(material.corpus, material.negatives)) == material


@pytest.mark.parametrize(
    ("setup", "cause"),
    [
        (Setup(" \n"), "Type a few examples"),
        (Setup("ab", "ab"), "both an example"),
        (Setup("abab", "ab", by_hand=True, start="bigram"), "already accepts “ab”"),
        (Setup("ab" * 1001, by_hand=True), "Start from the learned model"),
    ],
)
def test_what_cannot_be_shown_is_explained(setup, cause):
    with pytest.raises(mm.MergeError, match=cause):
        answer(setup, "show")


@pytest.mark.parametrize("pair", [(1, 1), (3, 1), (0, 1), (1, 99)])
def test_a_merge_of_states_that_are_not_there_is_refused(pair):
    with pytest.raises(mm.MergeError, match="cannot merge"):
        answer(merged(FIGURE_1, pair), "show")
