"""`learn_grammar` with trees, word classes or a grammar to start from. All data is synthetic."""

import math
from collections import Counter
from pathlib import Path

import nltk
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import grammar_of

import mmerge_graph as mm
from mmerge_graph.cli.main import main

TREEBANK = [
    "(S (NP-SBJ (D the) (N hen)) (VP (V saw) (NP (D a) (N fox))))",
    "(S (NP (D a) (N fox)) (VP (V ran)))",
    "(S (NP (N Ann)) (VP (V saw) (NP (D the) (A old) (N hen))))",
]
ENGLISH = grammar_of(
    S="NP VP", NP="D N | D N | D A N", VP="Vi | Vt NP", D="the | a", A="old | red",
    N="hen | fox | cow", Vi="ran | slept", Vt="saw | fed",
)  # fmt: skip

nested = st.recursive(
    st.sampled_from("abc"), lambda part: st.lists(part, min_size=2, max_size=3), max_leaves=6
)


def accepts(grammar, sentence):
    return mm.log_probability(grammar, sentence) > -math.inf


def rules(grammar):
    return set(map(str, grammar.rules))


def brackets(tree, node=0):
    """A parse tree as nested lists, without its labels or any bracket round one part."""
    parts = [brackets(tree, child) for child in sorted(tree.succ[node])]
    return parts if len(parts) > 1 else parts[0] if parts else tree.nodes[node]["label"]


def can_build(grammar, item, tree):
    """Whether some derivation has just these brackets. It must not go round a cycle of units."""

    def builds(item, tree, above):
        if type(item) is str:
            return item == tree
        return item not in above and any(
            builds(rule.right[0], tree, {*above, item})
            if len(rule.right) == 1
            else type(tree) is list
            and len(tree) == len(rule.right)
            and all(builds(*pair, ()) for pair in zip(rule.right, tree, strict=True))
            for rule in grammar.rules_of(item)
        )

    return builds(item, tree, ())


def test_labelled_trees_give_the_treebank_grammar_as_nltk_reads_it_off():
    trees = [nltk.Tree.fromstring(line.replace("-SBJ", "")) for line in TREEBANK]
    expected = nltk.induce_pcfg(nltk.Nonterminal("S"), [p for t in trees for p in t.productions()])
    for form in TREEBANK, trees:
        learned = nltk.PCFG.fromstring(mm.to_pcfg(mm.learn_grammar(trees=form)))
        assert sorted(map(str, learned.productions())) == sorted(map(str, expected.productions()))


def test_trees_of_several_kinds_get_a_start_above_them():
    learned = mm.learn_grammar(trees=[*TREEBANK, "(NP (D a) (N cow))"])
    assert {str(rule) for rule in learned.rules_of(learned.start)} == {"Start → S", "Start → NP"}


@pytest.mark.slow
def test_merging_finds_the_labels_of_bare_trees():
    sentences = mm.sample(ENGLISH, 240, seed=2)
    trees = [brackets(mm.parse(ENGLISH, one).tree) for one in sentences]
    learned = mm.learn_grammar(trees=trees[:40])
    scores = mm.evaluate_trees(learned, trees[40:])
    assert (scores.f1, scores.parsed) == (1, 1)
    assert all(accepts(ENGLISH, one) for one in mm.sample(learned, 100, seed=0))
    assert len(learned.rules) <= len(ENGLISH.rules) + 1


@pytest.mark.slow
@given(
    st.lists(st.lists(nested, min_size=2, max_size=3), min_size=1, max_size=4),
    st.lists(st.text("abc", min_size=7, max_size=8), max_size=3),
)
@settings(max_examples=15)
def test_brackets_are_kept_beside_plain_sentences(trees, lines):
    plain = [["d", *line] for line in lines] * 5
    learned = mm.learn_grammar(plain or None, trees=trees)
    assert all(can_build(learned, learned.start, tree) for tree in trees)
    assert all(accepts(learned, one) for one in plain)
    assert learned == mm.learn_grammar(plain[::-1] or None, trees=trees[::-1])
    assert len(learned.stage(0).categories) == 1


def test_two_bare_trees_merge_nothing_without_reason():
    learned = mm.learn_grammar(trees=["[[the dog] barks]", "[[a cat] [sees [the dog]]]", "[hi]"])
    assert not any(
        accepts(learned, one) for one in ("the dog", "a cat a cat", "sees the dog barks")
    )


def test_a_dozen_bare_trees_do_not_keep_their_phrases_by_heart():
    trees = """[[the boy] runs]; [[the girl] runs]; [[the boy] [kicks [the ball]]];
        [[a girl] [throws [the ball]]]; [[the dog] [catches [a stick]]]; [[a dog] jumps];
        [[the girl] [kicks [a stone]]]; [[the little boy] jumps]; [[a little dog] runs];
        [[the boy] [throws [a red stick]]]; [[the girl] [catches [the red ball]]]"""
    learned = mm.learn_grammar(trees=[tree.strip() for tree in trees.split(";")])
    assert accepts(learned, "a red dog kicks the little girl")
    assert not accepts(learned, "the runs boy") and not accepts(learned, "a dog kicks")


def test_a_grammar_of_trees_or_rules_reads_a_sentence_as_it_is_typed(tmp_path):
    tree = "(S (NP (D the) (N cat)) (V sees) (NP Mr. Lee) (Stop .))"
    (tmp_path / "trees.mrg").write_text(tree)
    assert main(["grammar", "--trees", "trees.mrg", "-o", "trees.json"]) == 0
    learned = mm.learn_grammar(trees=[tree])
    for grammar in learned, mm.load("trees.json"), mm.from_pcfg(mm.to_pcfg(learned)):
        assert mm.parse(grammar, "The cat sees Mr. Lee.").tree
        assert mm.parse(grammar, "the cat sees Mr. Lee .").tree


@pytest.mark.parametrize(
    ("rules", "text"),
    [
        ("Path -> 'self' | Path '.' 'name'", "self.name.name"),
        ("S -> 'Will' 'will' 'go' '.'", "Will will go."),
        ("S -> 'x' '=' 'y' '!'", "x = y!"),
    ],
)
def test_rules_whose_tokens_prose_would_harm_are_not_read_as_prose(rules, text):
    assert mm.parse(mm.from_pcfg(rules), text).tree


def test_a_tagged_word_alone_does_not_name_the_start():
    learned = mm.learn_grammar(trees=["(INTJ Hi)", [["the", "dog"], "barks"]])
    assert rules(learned) >= {"S → INTJ", "INTJ → Hi"}


def test_plain_sentences_take_the_phrases_of_the_trees():
    learned = mm.learn_grammar(
        ["the cow ran", "a cow saw the fox", "the goat saw a cow"], trees=TREEBANK
    )
    assert str(mm.parse(learned, "a goat ran")) == "[S [NP [D a] [N goat]] [VP [V ran]]]"


def test_a_sentence_with_a_tree_counts_once():
    sentences = ["the hen saw a fox", "a fox ran", "Ann saw the old hen"]
    assert (
        mm.learn_grammar(sentences, trees=TREEBANK).rules == mm.learn_grammar(trees=TREEBANK).rules
    )


def test_a_class_keeps_its_name_and_its_unseen_words_and_takes_others():
    lines = ["the hen ran", "the fox ran", "the cow slept", "the hen slept", "the fox slept"]
    learned = mm.learn_grammar(lines, classes={"N": ["hen", "fox", "wug"], "Adverb": ["soon"]})
    assert {rule.right[0] for rule in learned.rules_of("N")} == {"hen", "fox", "cow", "wug"}
    assert accepts(learned, "the wug slept")
    assert "Adverb → soon" in rules(learned)


def test_a_word_may_be_in_two_classes():
    lines = ["the cats fish", "the fish swim", "the cats swim", "the dogs run", "the fish fish"]
    classes = {"N": ["cats", "dogs", "fish"], "V": ["swim", "run", "fish"]}
    learned = mm.learn_grammar(lines, classes=classes)
    assert [str(rule) for rule in learned.rules_of("S")] == ["S → the N V"]
    counts = {str(rule): rule.count for rule in learned.rules}
    assert counts["N → fish"] == counts["V → fish"] == 2


def test_named_classes_never_merge():
    lines = [f"{one} {other}" for one in "abcd" for other in "xy"]
    learned = mm.learn_grammar(lines, classes={"P": ["a", "b"], "Q": ["c", "d"]})
    assert {"P → a", "P → b", "Q → c", "Q → d"} <= rules(learned)
    assert len(learned.rules_of("P")) == len(learned.rules_of("Q")) == 2


def test_the_corpus_gives_its_own_tags():
    Path("tagged.txt").write_text("the/DET hen/NOUN ran/VERB\na/DET fox/NOUN slept/VERB\n")
    assert "S → DET NOUN VERB" in rules(mm.learn_grammar("tagged.txt", classes=True))


def test_a_start_that_parses_everything_only_gets_its_probabilities():
    start = mm.from_pcfg("S -> a S b | c | d | ε")
    learned = mm.learn_grammar([list("acb"), list("aabb"), ["c"]], start=start)
    counts = {str(rule): rule.count for rule in learned.rules}
    assert counts == {"S → a S b": 3, "S → c": 2, "S → ε": 1, "S → d": 0.5}


def test_rules_are_added_to_a_start_for_the_rest():
    start = mm.from_pcfg("S -> NP VP\nNP -> the N\nN -> hen | fox\nVP -> ran | saw NP")
    lines = ["the hen ran", "the cow ran", "the cow saw the fox", "the fox saw the cow"]
    lines += ["the hen thinks that the fox ran", "the fox thinks that the cow saw the hen"]
    lines += ["the cow thinks that the hen thinks that the fox thinks that the cow ran"]
    learned = mm.learn_grammar(lines, start=start)
    assert rules(learned) - rules(start) == {"N → cow", "VP → thinks that S"}
    assert rules(start) <= rules(learned)
    assert rules(start) <= rules(learned.stage(1))
    mm.save(learned, "learned.json")
    assert mm.load("learned.json").steps == learned.steps


@pytest.mark.slow
@given(st.lists(st.text("abc", min_size=1, max_size=5).map(list), min_size=1, max_size=6))
@settings(max_examples=15)
def test_a_start_stays_whatever_the_examples(examples):
    start = mm.from_pcfg("Top -> A A | Top b\nA -> a | B\nB -> b b | ε")
    learned = mm.learn_grammar(examples, start=start, prior_weight=3)
    assert learned.start == start.start
    assert rules(start) <= rules(learned)
    assert all(accepts(learned, one) for one in examples)
    used = Counter(t for r in learned.rules for t in r.right * int(r.count) if type(t) is str)
    assert used == Counter(token for one in examples for token in one)


@pytest.mark.parametrize(
    ("corpus", "knowledge", "message"),
    [
        (None, {}, "nothing to learn from"),
        (["a b"], {"start": "S -> a"}, "start= takes a grammar"),
        (["a b"], {"classes": True}, "tags"),
        (["a b"], {"classes": {"my class": ["a"]}}, "without spaces"),
        (["the hen saw a fox", "a fox ran", "Ann saw the hen"], {"trees": TREEBANK}, "Tree 3 has"),
        (["the cat barks"], {"trees": [[["the", "dog"], "barks"]]}, "Tree 1 has the tokens"),
        (None, {"trees": TREEBANK, "negatives": ["the hen ran"]}, "derives the negative"),
        (["a b"], {"start": grammar_of(S="a b | b"), "negatives": ["b"]}, "derives the negative"),
    ],
)
def test_wrong_knowledge_is_named(corpus, knowledge, message):
    with pytest.raises(mm.MergeError, match=message):
        mm.learn_grammar(corpus, **knowledge)


def test_as_many_other_sentences_as_trees_are_no_contradiction():
    lines = ["the hen saw a cow", "a cow ran", "Ann saw the old fox"]
    assert accepts(mm.learn_grammar(lines, trees=TREEBANK), "a cow ran")


def test_the_command_takes_all_three(capsys):
    Path("trees.mrg").write_text("\n".join(TREEBANK))
    Path("classes.txt").write_text("N: wug\n")
    Path("rules.txt").write_text("S -> S and S | yes\n")
    assert (
        main(
            [
                "grammar",
                "--trees",
                "trees.mrg",
                "--lower",
                "--classes",
                "classes.txt",
                "--start",
                "rules.txt",
                "-o",
                "g.json",
            ]
        )
        == 0
    )
    assert accepts(mm.load("g.json"), "the wug ran and ann saw a fox")
    assert main(["grammar"]) == 1
    assert "--trees" in capsys.readouterr().err


@pytest.mark.parametrize("the", ["the", "The"])
def test_prose_is_cut_and_spelled_to_fit_a_written_start(the):
    start = mm.from_pcfg(f"S -> NP 'ran' '.' \n NP -> '{the}' 'hen' | 'cows'")
    grammar = mm.learn_grammar(["The hen ran. The hen ran."], start=mm.smooth(start))
    assert {(rule.left, rule.right) for rule in grammar.rules} == {
        (rule.left, rule.right) for rule in start.rules
    }
    assert mm.parse(grammar, "The hen ran.").tree


def test_a_start_tells_how_lines_without_spaces_are_split():
    for rules, lines in ("S -> yes | no", ["yes", "no"]), ("S -> 'a' | '(' S ')'", ["(a)", "a"]):
        start = mm.from_pcfg(rules)
        assert set(mm.learn_grammar(lines, start=start).vocabulary) == set(start.vocabulary)


def test_rules_that_are_not_what_they_seem_get_a_remark(caplog, capsys, tmp_path):
    mm.from_pcfg("S -> dogs [0,6] | cats [0,4]")
    assert "Read as tokens: [0,6] [0,4]" in caplog.text
    (tmp_path / "a.mrg").write_text("(S (NP a dog) barks)")
    assert main(["grammar", "--trees", "a.mrg", "-o", "rules.pcfg"]) == 0
    assert "rules.pcfg holds JSON" in capsys.readouterr().err
