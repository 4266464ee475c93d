"""Bracket scores, against sums worked out by hand and against nltk's measures."""

import json
import runpy
from pathlib import Path

import nltk
import pytest

import mmerge_graph as mm
from mmerge_graph.cli.main import main

RULES = "S -> NP VP\nNP -> Det N | NP PP | Bob\nVP -> V NP | V\nPP -> in NP\n"
RULES += "Det -> the | a\nN -> dog | park | cat\nV -> saw | ran"
GRAMMAR = mm.from_pcfg(RULES)
GOLD = [
    "(S (NP (NP (D the) (N dog))) (VP (V saw) (NP (D a) (N cat))))",
    "(S (NP Bob) (VP (V saw) (NP (D a) (N cat)) (PP (P in) (NP (D the) (N park)))))",
    "(S (NP (D the) (N wug)) (VP (V ran)))",
]


def test_the_scores_are_those_worked_out_by_hand():
    # Gold has 4 + 5 + 2 brackets, and the grammar one more, for "a cat in the park".
    scores = mm.evaluate_trees(GRAMMAR, GOLD)
    assert (scores.precision, scores.recall, scores.f1) == (11 / 12, 1, 22 / 23)
    assert (scores.parsed, scores.sentences) == (2 / 3, 3)
    assert (scores.left, scores.right) == (2 * 5 / 23, 2 * 8 / 23)
    strict = mm.evaluate_trees(GRAMMAR, GOLD, smooth=False)
    assert (strict.precision, strict.recall, strict.parsed) == (9 / 10, 9 / 11, 2 / 3)
    assert mm.evaluate_trees(mm.smooth(GRAMMAR), list(map(nltk.Tree.fromstring, GOLD))) == scores


def test_right_branching_leaves_only_a_final_stop_to_the_root():
    assert mm.evaluate_trees(GRAMMAR, [["Bob", ["saw", ["a", "cat"]], "."]]).right == 1
    assert (
        mm.evaluate_trees(GRAMMAR, [["Bob", [".", ["(", ")"]]], ["Bob"], ["Bob", "!"]]).right == 1
    )


def test_nltk_gives_the_same_scores():
    def brackets(trees):
        found = set()
        for number, tree in enumerate(trees):
            places = tree.treepositions("leaves")
            for at in tree.treepositions():
                below = tuple(n for n, place in enumerate(places) if place[: len(at)] == at)
                found |= {(number, below)} if len(below) > 1 else set()
        return found

    other = mm.from_pcfg(RULES.replace("V NP", "V NP PP | V Det N").replace("NP PP | Bob", "Bob"))
    sentences = mm.sample(other, 30, seed=0)
    gold, ours = (
        [nltk.Tree.fromstring(str(mm.parse(one, s).tree), brackets="[]") for s in sentences]
        for one in (other, GRAMMAR)
    )
    scores, sets = mm.evaluate_trees(GRAMMAR, gold), (brackets(gold), brackets(ours))
    expected = [measure(*sets) for measure in (nltk.precision, nltk.recall, nltk.f_measure)]
    assert [scores.precision, scores.recall, scores.f1] == pytest.approx(expected)
    assert scores.f1 < 0.95


def test_a_treebank_is_scored_as_its_own_judge_scores_it(shared):
    judge = runpy.run_path(str(shared / "treebanks.py"))
    text = (shared / "corpora/formats/en_ewt-ud-dev.conllu").read_text("utf-8")
    trees = judge["trees"](text, most=40)
    grammar = mm.smooth(mm.from_pcfg("S → PRON VERB NP | NP VERB\nNP → DET NOUN | ADP NP"))

    def spans(tokens):
        return [node["span"] for node in mm.parse(grammar, tokens).tree.nodes.values()]

    assert 100 * mm.evaluate_trees(grammar, trees).f1 == pytest.approx(
        judge["judged"](trees, spans)
    )


def test_the_command_scores_what_parse_printed(capsys):
    Path("rules.txt").write_text(RULES)
    assert main(["parse", "rules.txt", "the dog saw a wug", "Bob saw the cat", "--smooth"]) == 0
    Path("gold.txt").write_text(capsys.readouterr().out, "utf-8")
    assert main(["evaluate-trees", "rules.txt", "gold.txt", "--json"]) == 0
    scores = json.loads(capsys.readouterr().out)
    assert (scores["f1"], scores["parsed"], scores["sentences"]) == (1, 0.5, 2)


def test_what_cannot_be_meant_is_remarked_or_refused(caplog):
    assert "no better" in str(
        mm.evaluate_trees(mm.from_pcfg("S -> S X\nX -> y\nS -> x"), ["(a (b c))"])
    )
    assert "knows no token" in caplog.text and "Are these trees" not in caplog.text
    with pytest.raises(mm.MergeError, match="needs a Grammar first"):
        mm.evaluate_trees(GOLD, GRAMMAR)
