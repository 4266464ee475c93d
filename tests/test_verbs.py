"""The manual's table of verbs against kinds of thing is true, cell by cell."""

import inspect
import re
from pathlib import Path

import pytest

import mmerge_graph as mm

CORPUS = ["a b", "a c", "a b a c", "a c a b", "a b"]
PATHS = {"save": "x.json", "export": "x.gml", "draw": "x.dot", "report": "x.html"}
PAGE = (Path(__file__).parents[1] / "docs/api.md").read_text("utf-8")
TABLE = {
    call: [cell.strip() == "✓" for cell in cells.split("|")]
    for call, cells in re.findall(r"^\| `(.*?)` \|((?: ✓? ?\|){3} ✓? ?)\|", PAGE, re.MULTILINE)
}


@pytest.fixture(scope="module")
def things():
    history, grammar = mm.merge(CORPUS, states=2), mm.from_pcfg("S -> a X | a X S\nX -> b | c")
    return [history.model, history, grammar, mm.kneser_ney(CORPUS, 2), mm.smooth(grammar)]


@pytest.mark.parametrize("call", TABLE)
def test_a_verb_takes_what_the_table_says(call, things, monkeypatch):
    monkeypatch.setattr("mmerge_graph.pages.report.report_page", repr)  # It takes seconds.
    verb, cells = call.partition("(")[0], TABLE[call]
    names = {"corpus": CORPUS, "tokens": "a b", "prefix": "a", "trees": ["((a b) (a c))"]}
    names |= {"a": 1, "b": 2, "path": PATHS.get(verb), verb: getattr(mm, verb)}
    smoothed_grammar = cells[3] or (cells[2] and verb != "smooth")
    for thing, is_taken in zip(things, [*cells, smoothed_grammar], strict=True):
        if is_taken:
            eval(call, names | {"x": thing})
        else:
            with pytest.raises(mm.MergeError, match=r"^.{20,200}$"):
                eval(call, names | {"x": thing})


def test_the_table_has_every_verb():
    functions = {name: getattr(mm, name) for name in mm.__all__}
    verbs = {
        name
        for name, function in functions.items()
        if inspect.isfunction(function)
        and next(iter(inspect.signature(function).parameters)) in ("model", "thing", "grammar")
    }
    assert verbs - {call.partition("(")[0] for call in TABLE} == {"viterbi"}


def test_a_grammars_steps_give_its_report_and_other_parts_say_what_to_do(things):
    mm.report(things[2].steps, "steps.html")
    mm.report(things[2], "grammar.html")
    assert Path("steps.html").read_bytes() == Path("grammar.html").read_bytes()
    with pytest.raises(ValueError, match="Part of a grammar has no report"):
        mm.report(things[2].networks, "networks.html")


@pytest.mark.parametrize(
    ("learner", "more"),
    [
        (mm.learn, ()),
        (mm.merge, ()),
        (mm.trivial_model, ()),
        (mm.ngram_model, (2,)),
        (mm.kneser_ney, (2,)),
        (mm.language_model, ()),
    ],
)
def test_a_learner_can_be_told_what_the_tokens_are(learner, more):
    def known(**choices):
        return set(mm.predict(learner(["yes", "no"], *more, **choices), "")) - {mm.END, mm.UNKNOWN}

    assert known(tokens="words") == {"yes", "no"} and known() == set("yesno")
