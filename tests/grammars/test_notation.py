"""Reading rules: against nltk's reader, back from what we write, and as people type them."""

import io
import math
from pathlib import Path

import nltk
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mmerge_graph as mm
from mmerge_graph.cli.main import main
from mmerge_graph.grammars.rules import Category

TIDY = "S   → NP VP\nNP  → Bob | Det N\nVP  → ran | saw NP\nDet → a | the\nN   → cat | dog"
FOR_NLTK = """
# A comment, which isn't a rule.
%start Top
NP/N -> 'the' [0.25] | "Bob's" [.7] \\
    | [0.05]
Top -> NP/N'('N^2')' '|' "'" [1.0]
N^2 -> 'New York'[0.5]|'N^2' N^2[0.125]
N^2 -> '[0.5]' '->' '#' [0.375]
"""


def table(grammar):
    return {(rule.left, rule.right): rule.probability for rule in grammar.rules}


def table_of_nltk(grammar):
    def item(symbol):
        return symbol if isinstance(symbol, str) else Category(symbol.symbol())

    return {(item(r.lhs()), tuple(map(item, r.rhs()))): r.prob() for r in grammar.productions()}


def test_nltks_notation_is_read_as_nltk_reads_it():
    theirs, ours = nltk.PCFG.fromstring(FOR_NLTK), mm.from_pcfg(FOR_NLTK)
    assert ours.start.name == "Top" and table(ours) == pytest.approx(table_of_nltk(theirs))
    assert mm.from_pcfg(str(theirs)) == ours


@pytest.mark.parametrize(
    "text",
    [
        TIDY,
        "S->NP VP\r\nNP->Bob|Det N\r\nVP->ran|saw NP\r\nDet->a|the\r\nN->cat|dog\r\n",
        "\ufeff  S --> NP VP # a sentence\n\nNP -> Bob |\n Det N\nVP => ran\nVP -> saw NP\n"
        "// words\nDet ::= a\n\t| the\nN ->\ncat | dog",
        "```\nS -> NP VP\nNP -> ‘Bob’ | Det N\nVP -> “ran” | \"saw\" NP\nDet -> 'a'|'the'\n"
        "N -> 'cat' [0.5] | 'dog' | 'cow' [0]\n```",
    ],
)
def test_rules_may_be_typed_without_care(text, caplog):
    Path("rules.txt").write_bytes(text.encode())
    for source in text, "rules.txt", Path("rules.txt"), io.StringIO(text), text.splitlines():
        assert str(mm.from_pcfg(source)) == TIDY
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("S -> I like N | Sam\nN -> IBM | NASA", "I IBM NASA Sam like"),
        ("S -> N , N\nN -> 0.5 | 1.5", ", 0.5 1.5"),
        ("S → DET NOUN | S CCONJ S", "CCONJ DET NOUN"),
        ("S -> N' | don't\nN' -> # | #tag | a-b | x>y", "# #tag a-b don't x>y"),
        ("E -> E + E | ( E ) | [ E ] | E * E | 1", "( ) * + 1 [ ]"),
    ],
)
def test_a_bare_word_without_rules_is_a_token(text, tokens, caplog):
    assert mm.from_pcfg(text).vocabulary == tuple(tokens.split()) and caplog.messages == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("S -> NP vp\nNP -> 'Bob'", "Line 1: the category vp has no rule"),
        ("S → NP\n\nNP → the dog VP", "Line 3: the category VP has no rule"),
        ("S -> NP VP", "NP has no rule"),
        ("%start T\nS -> 'a'", "T is used, but has no rule"),
        ("S -> A | 'b'\nA -> B 'a'\nB -> B 'b'\nC -> A", "B never ends"),
        ("S -> aSb | ab", "put spaces between its parts"),
        ("NP -> the (Adj) dog\nAdj -> big", "Write each alternative out"),
        ("S -> 'a | 'b'", "quote without its partner"),
        ("S -> a A A -> b\nA -> c", "second arrow"),
        ("S -> 'a' [0.5] 'b' [0.5]", "second probability"),
        ("S -> 'a' [1.0] | 'b'", "sum to 1. Lower them"),
        ("S -> 'a' [0]", "sum to 0"),
        ("S -> a\nthe dog barks", "Line 2 is no rule"),
        ("S -> NP[NUM=pl]\nNP[NUM=pl] -> 'dogs'", "Line 2 has features"),
        ("# only this\n", "no rules"),
        ("missing.cfg", "Cannot read missing.cfg"),
        (None, "not a NoneType"),
    ],
)
def test_wrong_rules_get_a_short_error(text, cause):
    with pytest.raises(mm.MergeError, match=cause):
        mm.from_pcfg(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_may_be_in_any_usual_encoding(encoding):
    Path("rules.cfg").write_text("S -> 'niño' | ‘café’", encoding)
    assert mm.from_pcfg("rules.cfg").vocabulary == ("café", "niño")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("S -> Det dog", "as tokens: Det."),
        ("S -> she, he, it", "as tokens: she, he,."),
        ("S -> a S 0.4 | b (0.6)", "as tokens: 0.4 (0.6)."),
        ("S -> a S | epsilon", "as tokens: epsilon."),
        ("S -> np ran\nNP -> Bob", "from the start, S, to NP."),
        ("S -> a [3] | b [1]", "sum to 4: scaled"),
    ],
)
def test_what_may_be_misread_gets_a_warning(text, warning, caplog):
    assert sum(rule.probability for rule in mm.from_pcfg(text).rules_of("S")) == 1
    assert len(caplog.messages) == 1 and warning in caplog.text


SIGNS = ["'", '"', "|", "#", "[", "]", "[1]", "ε", "->", "→", "\\", " ", "S", "NP", "a", "(", "‘"]
TOKENS = st.lists(st.sampled_from(SIGNS), min_size=1, max_size=2).map("".join)
NAMES = [Category(name) for name in ("S", "NP", "''", "A|B", "#", "N'")]


@settings(max_examples=150)
@given(st.lists(st.lists(TOKENS | st.sampled_from(NAMES), max_size=3), max_size=5), st.booleans())
def test_printed_rules_come_back(sides, probabilities):
    counts = {(left, ("x",)): 1 for left in NAMES} | {(NAMES[0], tuple(s)): 2 for s in sides}
    grammar = mm.Grammar(counts, NAMES[0])
    back = table(mm.from_pcfg(grammar.text(probabilities=probabilities, width=20)))
    assert back.keys() == counts.keys()
    assert not probabilities or back == pytest.approx(table(grammar), rel=0.01)


def test_what_to_pcfg_writes_comes_back_with_the_same_probabilities():
    start = Category("S")
    sides = {(): 1e9, ("\x1b[2J", start): 1, ("it's", "\\u001b", "\t"): 3e-30, ('"', " "): 1e-200}
    grammar = mm.Grammar({(start, right): count for right, count in sides.items()}, start)
    text = mm.to_pcfg(grammar)
    assert "\x1b" not in text and len(nltk.PCFG.fromstring(text).productions()) == 4
    mm.save(mm.from_pcfg(text), "grammar.json")
    assert table(mm.load("grammar.json")) == pytest.approx(table(grammar), rel=1e-11, abs=0)
    model = mm.merge(["a b", "a c", "a b a c", "c"], states=2).model
    for tokens in mm.sample(model, 5, seed=0):
        expected = pytest.approx(mm.log_probability(model, tokens))
        assert mm.log_probability(mm.from_pcfg(mm.to_pcfg(model)), tokens) == expected


@pytest.mark.parametrize("text", ["S -> S [1] | 'a' [1e-20]", "S -> [1] | 'a' [1e-20]"])
def test_a_probability_that_is_lost_in_rounding_is_refused(text):
    with pytest.raises(mm.MergeError, match="almost never"):
        mm.log_probability(mm.from_pcfg(text), "a")


def test_a_chain_of_rules_too_rare_for_a_float_does_no_harm():
    grammar = mm.from_pcfg("S -> b [1] | A [1e-200]\nA -> c [1] | a [1e-200]")
    assert mm.log_probability(grammar, "c") == pytest.approx(math.log(1e-200))


def test_nltk_reads_every_name():
    names = ["NP₁", "NP1", "x²", "½", "A->B", "^", "-LRB-", "PRP$", "नाम", "Ⅷ", "VP/NP"]
    grammar = mm.Grammar({(Category(name), ("a",)): 1 for name in names}, Category("NP₁"))
    read = [rule.lhs().symbol() for rule in nltk.PCFG.fromstring(mm.to_pcfg(grammar)).productions()]
    assert len(set(read)) == len(names) and {"NP1", "NP1_2", "VP/NP"} <= set(read)


def test_typed_sentences_are_cut_as_the_tokens_are():
    assert mm.parse(mm.from_pcfg("S -> Bob ran ."), "Bob ran.").fails_at is None
    assert mm.parse(mm.from_pcfg("S -> Dr. Lee ran ."), "Dr. Lee ran .").fails_at is None
    assert mm.parse(mm.from_pcfg("S → a ␣ b"), "a b").tokens == ["a", " ", "b"]


@pytest.mark.parametrize(
    "command",
    [
        ["show", "rules.txt"],
        ["parse", "rules.txt", "Bob ran"],
        ["sample", "rules.txt"],
        ["score", "rules.txt", "corpus.txt"],
        ["tag", "rules.txt", "corpus.txt"],
        ["export", "rules.txt", "-o", "rules.gml"],
        ["draw", "rules.txt", "-o", "rules.dot"],
    ],
)
def test_a_command_takes_the_rules_that_one_printed(command, capsys):
    Path("corpus.txt").write_text("Bob ran\n")
    mm.save(mm.from_pcfg(TIDY), "saved.json")
    assert main(["show", "saved.json"]) == 0
    Path("rules.txt").write_text(capsys.readouterr().out + "\nIt also accepts:\n  a\n", "utf-8")
    assert main(command) == 0
    from_rules = capsys.readouterr().out
    assert main([word.replace("rules.txt", "saved.json") for word in command]) == 0
    assert from_rules == capsys.readouterr().out


@pytest.mark.slow
def test_report_tells_rules_from_steps_with_arrows_between_them():
    Path("rules.txt").write_text(TIDY, "utf-8")
    Path("steps.txt").write_text("in -> pay -> out\nin -> out\n")
    assert main(["report", "rules.txt", "-o", "rules.html"]) == 0
    mm.report(mm.from_pcfg(TIDY), "expected.html")
    assert Path("rules.html").read_bytes() == Path("expected.html").read_bytes()
    assert main(["report", "steps.txt", "-o", "steps.html"]) == 0


def test_compare_takes_rules(capsys):
    Path("rules.txt").write_text(TIDY, "utf-8")
    Path("corpus.txt").write_text("Bob ran\nthe dog saw a cat\n")
    assert main(["compare", "corpus.txt", "--test", "corpus.txt", "--models", "rules.txt"]) == 0
    assert "rules.txt" in capsys.readouterr().out
