"""Programs keep working: every public signature, attribute and flag is pinned."""

import argparse
import dataclasses
import inspect
import re
import webbrowser
from pathlib import Path

import pytest

import mmerge_graph as mm
from mmerge_graph.cli.main import COMMANDS, build_parser
from mmerge_graph.comparison.result import Match
from mmerge_graph.merging.history import STOPS
from mmerge_graph.statistics.contexts import Finding

HERE = Path(__file__).parent
DOCS = HERE.parents[1] / "docs"
CALLABLES = {name: getattr(mm, name) for name in mm.__all__ if callable(getattr(mm, name))}
FUNCTIONS = {name: value for name, value in CALLABLES.items() if inspect.isfunction(value)}
FUNCTIONS |= {"History.at": mm.History.at, "History.best": mm.History.best}
FUNCTIONS |= {f"Grammar.{name}": getattr(mm.Grammar, name) for name in ("renamed", "stage", "text")}


def parameter_lines():
    for name, function in FUNCTIONS.items():
        for place, parameter in enumerate(inspect.signature(function).parameters.values()):
            how = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"argument {place}"
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            yield f"mm.{name} {how} {parameter.name}{default}"


def closed_page():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(webbrowser, "open", lambda url: True)
        page = mm.explore(wait=False)
    page.close()
    return page


def attribute_lines():
    corpus = ["a b", "a c", "a b a c", "b a", "c a"]
    history = mm.merge(corpus, states=4)
    comparison = mm.compare(corpus, corpus, models=[history])
    difference = mm.difference(history.model, history.model)
    grammar = mm.learn_grammar(["ab", "ab", "aabb", "aaabbb", "aaaabbbb"])
    contrast = mm.contrast(corpus, corpus)
    results = {
        "step": history.steps[0],
        "evaluate()": mm.evaluate(history.model, corpus),
        "viterbi()": mm.viterbi(history.model, "a b"),
        "surprises()": mm.surprises(history.model, corpus)[0],
        "categories()": mm.categories(history.model),
        "compare()": comparison,
        "compare().rows": comparison.rows[0],
        "compare().rows.topology": comparison.rows[0].topology,
        "compare().curve": comparison.curve[0],
        "compare().relation": comparison.relation,
        "compare().matches": Match,
        "difference()": difference,
        "contexts()": Finding,
    }
    for name, result in results.items():
        yield from (f"{name} has {field.name}" for field in dataclasses.fields(result))
    for thing, names in [
        (history, "model steps stopped approximate dev_scores about"),
        (
            mm.read_corpus(corpus),
            "sequences vocabulary token_count names lexicon negatives reading groups "
            "individuals censored",
        ),
        (history.model, "states about mean_stay"),
        (difference, "verdict"),
        (comparison, "verdict"),
        (grammar, "start categories vocabulary rules rules_of networks steps about reading"),
        (grammar.start, "name"),
        (grammar.rules[0], "left right count probability"),
        (grammar.steps[0], "move items result removed added gain"),
        (mm.parse(grammar, "ab"), "tree log_probability fails_at expected tokens"),
        (contrast, "model p_value edges outputs names sequences verdict"),
        (contrast.edges[0], "source target a b interval p_value count_a count_b"),
        (closed_page(), "url model close"),
    ]:
        kind = type(thing).__name__
        yield from (f"{kind} has {name}" for name in names.split() if hasattr(thing, name))
    yield from (f"History.stopped {reason}" for reason in STOPS)


def flag_lines():
    for command in COMMANDS:
        actions = build_parser(command)._actions
        [commands] = (one for one in actions if isinstance(one, argparse._SubParsersAction))
        for action in commands.choices[command]._actions:
            if action.dest == "help":
                continue
            for flag in action.option_strings or [action.metavar]:
                default = f"={action.default}" if action.default and flag[:2] == "--" else ""
                yield f"mmerge {command} {flag}{default}{' required' * action.required}"
                yield from (f"mmerge {command} {flag} {choice}" for choice in action.choices or ())


def interface():
    names = [f"mm.{name}" for name in mm.__all__]
    return [*names, *parameter_lines(), *attribute_lines(), *flag_lines()]


def test_the_interface_is_the_pinned_one():
    pinned, offered = set((HERE / "interface.txt").read_text().splitlines()), set(interface())
    # What was required may become optional.
    optional = {line.removesuffix("=None") for line in offered}
    optional |= {f"{line} required" for line in offered}
    assert sorted(pinned - offered - optional) == [], "This breaks programs that use a release."
    assert sorted(offered - pinned) == [], "Add these lines to interface.txt, as promises."


@pytest.mark.parametrize("name", CALLABLES)
def test_a_public_name_has_an_example(name):
    assert ">>>" in CALLABLES[name].__doc__


def test_the_reference_has_every_name_and_flag():
    api = (DOCS / "api.md").read_text("utf-8")
    assert [name for name in mm.__all__ if f"`{name}" not in api] == []
    manual = " ".join((DOCS / page).read_text("utf-8") for page in ("command.md", "input.md"))
    flags = set(re.findall(r"--[a-z-]+", " ".join(flag_lines()))) - {"--output"}
    assert sorted(flags - set(re.findall(r"--[a-z-]+", manual))) == []
