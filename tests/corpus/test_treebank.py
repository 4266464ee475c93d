"""Trees and word classes that the user brings."""

import json
from pathlib import Path

import nltk
import pytest

import mmerge_graph as mm
from mmerge_graph.corpus.classes import read_classes
from mmerge_graph.corpus.read import read_examples
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.corpus.treebank import Phrase, leaves, read_trees

PENN = """*x* A header *x*
( (S
    (NP-SBJ-1 (DT The) (NN gull) )
    (VP (VBD tried)
      (S (NP-SBJ (-NONE- *-1) )
        (VP (TO to) (VP (VB land) ))))
    (. .) ))

(ROOT (NP=2 (NP (CD 1\\/2)) (SBAR (-NONE- 0) (S (-NONE- *T*-1)))))
"""
TIDY = [
    "(S (NP (DT The) (NN gull)) (VP (VBD tried) (S (VP (TO to) (VP (VB land))))) (. .))",
    "(NP (CD 1/2))",
]


def shown(tree):
    if isinstance(tree, str):
        return tree
    return f"({tree.label or '_'} {' '.join(map(shown, tree.parts))})"


def trees(source, **choices):
    return list(map(shown, read_trees(source, Reading(**choices))))


def test_a_penn_treebank_in_every_form(read):
    corpus = read(PENN, "wsj.txt")
    assert corpus.sequences == [["The", "gull", "tried", "to", "land", "."], ["1/2"]]
    assert corpus.lexicon["land"] == {"VB"}
    assert read(PENN, "wsj.mrg", field="tag")[0] == ["DT", "NN", "VBD", "TO", "VB", "."]
    objects = [nltk.Tree.fromstring(one) for one in PENN.partition("\n")[2].split("\n\n")]
    for source in ("wsj.mrg", Path("wsj.txt"), PENN, PENN.splitlines(), objects):
        assert trees(source) == TIDY
    assert trees(" ".join(TIDY[1:] * 2)) == TIDY[1:] * 2
    assert mm.read_corpus(objects).sequences == corpus.sequences
    assert (
        trees(PENN, field="tag", lower=True)[0] == "(S (NP dt nn) (VP vbd (S (VP to (VP vb)))) .)"
    )


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("[[the dog] barks]", "(_ (_ the dog) barks)"),
        ("((The dog) (sees (Ann)))", "(_ (_ The dog) (_ sees (_ Ann)))"),
        (["the [big dog] barks"], "(_ the (_ big dog) barks)"),
        ("(the (big dog))", "(_ the (_ big dog))"),
        ("((DET NOUN) (VERB ADV))", "(_ (_ DET NOUN) (_ VERB ADV))"),
        ("[S [I] [VP saw [a cat]]]", "(S (_ I) (VP saw (_ a cat)))"),
        ("[NP the dog] [VP barks]", "(_ (NP the dog) (VP barks))"),
        ("(s (np (d the) (n dog)) (v barks))", "(s (np (d the) (n dog)) (v barks))"),
        ("[.S [.NP Ann ] runs ]", "(S (NP Ann) runs)"),
        ("""[S '[' [A ε] ( 'sign in' "'s" ']']""", "(S [ ( sign in 's ])"),
        ([[["the", "dog"], "barks"]], "(_ (_ the dog) barks)"),
        ([["the", "dog"], "barks"], "(_ (_ the dog) barks)"),
        ([["VERB", ("DET", "NOUN")]], "(_ VERB (_ DET NOUN))"),
        ([["S", ["NP", "the", "dog"], "barks"]], "(S (NP the dog) barks)"),
    ],
)
def test_labels_are_optional(source, expected):
    assert trees(source) == [expected]


@pytest.mark.slow
def test_our_own_trees_come_back(read):
    sentences = ["[ a ]", "[ [ a ] ]", "[ [ [ a ] ] ]", "a", "[ [ [ [ a ] ] ] ]"]
    parses = [mm.parse(mm.learn_grammar(sentences), one) for one in sentences[:3]]
    found = read_trees([one.tree for one in parses])
    assert [" ".join(leaves(tree)) for tree in found] == sentences[:3]
    assert (
        read_trees(parses)
        == read_trees([*map(str, parses), "* a a\tIt fails.", "Guessed: S → a"])
        == found
    )
    assert read("\n".join(map(str, parses))).sequences == list(map(leaves, found))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(S (N a) (V b))\n(S (N a)\n  (V b)\n(S (N a) (V b))\n", r"line 2: .*'\(' open"),
        ("(S (N a) (V b))\n\n(S (N a)\n  (V b)))\n", r"line 4: a '\)' closes no bracket"),
        ("[S [N a] b]\n[S [N a b]\n", r"line 2: .*'\[' open"),
        ("(S " * 400 + "a" + ")" * 400, "line 1: .*300 deep"),
    ],
)
def test_unbalanced_brackets_get_their_line(read, text, message):
    with pytest.raises(mm.MergeError, match=message):
        read(text, format="trees" if len(text) > 999 else "auto")
    with pytest.raises(mm.MergeError, match=message):
        read_trees(text)


@pytest.mark.parametrize(
    "text",
    [
        "( 1 + 2 )\n( ( 1 + 2 ) * 3 )",
        "( ( ) ( ) )\n( )",
        "(()())\n()",
        "[ [ ] ]\n[ ]",
        "(+ 1 (* 2 3))\n(- (f x) (g y))",
        "(AND (P x) (Q y))\n(NOT (P x))",
        "( A ( B ) )\n( S )",
        "(define (square x) (times x x))",
        "[INFO] disk [sda] is full\n[WARN] fan stopped",
        "(A) the dog barks\n(C) the cat sleeps",
    ],
)
def test_other_brackets_stay_text(read, text):
    corpus = read(text, tokens="words")
    assert corpus.sequences == [line.split() for line in text.splitlines()]


def test_printed_trees_may_have_any_names_and_unlabelled_ones_get_a_remark(read, caplog):
    assert read("[Clause [Thing a cat] sleeps]\n[Clause [Thing it] runs]")[1] == ["it", "runs"]
    assert read("[[the cat] sleeps]")[0] == ["[[the", "cat]", "sleeps]"]
    assert "format='trees'" in caplog.text
    assert read("[[the cat] sleeps]", format="trees")[0] == ["the", "cat", "sleeps"]


def test_conllu_gives_the_phrases_of_projective_trees(caplog):
    def sentence(*words):
        row = "{}\t{}\t_\t{}\t_\t_\t{}\t_\t_\t_\n"
        return "".join(row.format(at, *word.split()) for at, word in enumerate(words, 1)) + "\n"

    text = sentence("the DET 2", "dog NOUN 3", "barks VERB 0")
    Path("t.conllu").write_text(text + sentence("a X 3", "b X 0", "c X 2", "d X 1"))
    assert trees("t.conllu") == ["(_ (_ (DET the) (NOUN dog)) (VERB barks))"]
    assert trees("t.conllu", field="tag") == ["(_ (_ DET NOUN) VERB)"]
    assert "left out 1 sentence with no projective tree" in caplog.text


def test_trees_follow_the_capitals_of_prose():
    corpus = read_examples(["The gull saw Ann."])
    found = read_trees("[[The gull] [saw ann] .]", corpus.reading, corpus.vocabulary)
    assert leaves(found[0]) == corpus[0]
    assert read_trees(found) == found and isinstance(found[0], Phrase)


@pytest.mark.parametrize("source", [[], ["no brackets here"], 3, [[None]], "nowhere.mrg"])
def test_what_is_no_tree_is_refused(source):
    with pytest.raises(mm.MergeError):
        read_trees(source)


CLASSES = {"Noun": ("cat", "dog", "wug"), "Verb": ("barks", "dog")}
PAIRS = [(name, word) for name, words in CLASSES.items() for word in words]


@pytest.mark.parametrize(
    "text",
    [
        "Noun: cat dog wug\nVerb: barks dog",
        "# Mine\nNoun:Cat, dog,wug\n\nVerb = barks; dog\n",
        "Noun -> cat | dog\n  | wug\nVerb → 'barks' [0.5] | \"dog\" [0.5]",
        "Noun:\n  - cat\n  - dog\n  - wug\nVerb: [barks, dog]",
        "- Noun: cat dog wug\n- Verb: barks dog",
        "Noun cat dog wug\nVerb barks dog",
        "cat Noun\ndog Noun Verb\nwug Noun\nbarks Verb",
        "cat: Noun\ndog: Noun, Verb\nwug: Noun\nbarks: Verb",
        "Noun,Verb\ncat,barks\ndog,dog\nwug,",
        "cat/Noun dog/Noun wug/Noun\ndog/Verb barks/Verb",
        json.dumps(CLASSES, indent=1),
        "".join(f"{word}\t{name}\n" for name, word in PAIRS),
        "class,word,count\n" + "".join(f'"{name}","{word}",3\n' for name, word in PAIRS),
    ],
)
def test_files_of_classes(text):
    Path("classes.txt").write_text(text, "utf-8")
    corpus = mm.read_corpus(["the cat barks", "the dog barks"], lower=True)
    assert read_classes("classes.txt", corpus) == CLASSES


def test_classes_from_a_mapping_from_tags_and_from_exports(read):
    corpus = read("the/D cat/N barks/V\na/D dog/N barks/V\n")
    expected = {"D": ("a", "the"), "N": ("cat", "dog"), "V": ("barks",)}
    for classes in (True, corpus.lexicon, {"D": "the a", "N": {"dog", "cat"}, "V": ["barks"]}):
        assert read_classes(classes, corpus) == expected
    assert read_classes({"Stop": ". , !"}, corpus) == {"Stop": ("!", ",", ".")}
    for file, format in (("m.paths", "paths"), ("m.csv", "states")):
        mm.export(mm.merge(corpus, states=3), file, format=format)
        assert sorted(read_classes(file, corpus).values()) == sorted(expected.values())


@pytest.mark.parametrize("classes", [True, ["cat"], {"N": None}, "{\n oops", "cat\ndog\n"])
def test_what_is_no_classes_is_refused(classes):
    with pytest.raises(mm.MergeError):
        read_classes(classes, mm.read_corpus(["a cat"]))


def test_only_capitals_and_digits_are_function_tags():
    [tree] = read_trees(["(S (Noun-Phrase a cat) (V-bar sees it) (PP-LOC=2 in there))"])
    assert [part.label for part in tree.parts] == ["Noun-Phrase", "V-bar", "PP"]


@pytest.mark.parametrize("mark", ["{}.", "({})"])
def test_numbered_trees_lose_their_numbers(mark):
    lines = ["[S [NP the dog] barks]", "[S [NP a cat] sleeps]"]
    numbered = [f"{mark.format(number)} {line}" for number, line in enumerate(lines, 1)]
    assert read_trees(numbered) == read_trees(lines)
    assert leaves(read_trees(["- [1 + 2]", "- [2 + 4]"])[0])[0] == "-"


def test_stray_spaces_are_no_part_of_a_classs_words():
    corpus = mm.read_corpus(["the cat", "the dog"])
    assert read_classes({"N": ["cat ", " wug"]}, corpus) == {"N": ("cat", "wug")}
