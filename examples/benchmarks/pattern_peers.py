"""Learners of patterns under one measure: `learn`, rexpy and grex."""

import importlib.util
import random
import re
import time
from collections.abc import Callable
from typing import NamedTuple

import mmerge_graph as mm

TRIES, ENOUGH = 200, 0.95


class Case(NamedTuple):
    """Some examples, new values of the same kind, and a test of their shape."""

    name: str
    examples: list[str]
    new: list[str]
    has_shape: Callable[[str], object]


class Outcome(NamedTuple):
    expression: str
    valid: float  # the share of its samples that have the shape
    accepted: float  # the share of new values that it accepts
    seconds: float = 0.0

    @property
    def share(self) -> float:
        return min(self.valid, self.accepted)

    @property
    def is_right(self) -> bool:
        return self.share >= ENOUGH


def ours(case: Case) -> Outcome:
    began = time.perf_counter()
    model = mm.learn([list(example) for example in case.examples])
    seconds = time.perf_counter() - began
    samples = ["".join(tokens) for tokens in mm.sample(model, TRIES, seed=0)]
    try:
        expression = mm.to_regex(model)
    except mm.MergeError:  # A model too large for an expression is no pattern.
        expression = ""
    return _judged(case, expression, samples)._replace(seconds=seconds)


def rexpy(case: Case, **settings: object) -> Outcome:
    from tdda import rexpy

    return _of_expressions(case, rexpy.extract(case.examples, seed=0, **settings))


def grex(case: Case, *options: str) -> Outcome:
    from grex import RegExpBuilder

    builder = RegExpBuilder.from_test_cases(case.examples)
    for option in options:
        builder = getattr(builder, f"with_conversion_of_{option}")()
    return _of_expressions(case, [builder.build()])


PEERS = {
    "rexpy": {
        "defaults": rexpy,
        "variable fragments": lambda case: rexpy(case, variableLengthFrags=True),
        "extra letters": lambda case: rexpy(case, extra_letters="_-."),
        "Perl dialect": lambda case: rexpy(case, dialect="perl"),
    },
    "grex": {
        "digits": lambda case: grex(case, "digits"),
        "digits, repetitions": lambda case: grex(case, "digits", "repetitions"),
        "digits, words": lambda case: grex(case, "digits", "words"),
        "digits, words, repetitions": lambda case: grex(case, "digits", "words", "repetitions"),
    },
}


def installed() -> dict[str, dict[str, Callable[[Case], Outcome]]]:
    modules = {"rexpy": "tdda", "grex": "grex"}
    return {name: PEERS[name] for name in PEERS if importlib.util.find_spec(modules[name])}


def _of_expressions(case: Case, expressions: list[str]) -> Outcome:
    """A peer's expressions are sampled in proportion to the examples that each matches."""
    from rstr.xeger import Xeger

    chance = random.Random(0)
    bare = [one.removeprefix("^").removesuffix("$") for one in expressions]
    weights = [sum(bool(re.fullmatch(one, text)) for text in case.examples) + 1e-9 for one in bare]
    samples = [Xeger(chance).xeger(one) for one in chance.choices(bare, weights, k=TRIES)]
    return _judged(case, "|".join(bare), samples)


def _judged(case: Case, expression: str, samples: list[str]) -> Outcome:
    valid = sum(bool(case.has_shape(text)) for text in samples) / len(samples)
    accepted = sum(bool(re.fullmatch(expression, text)) for text in case.new) / len(case.new)
    return Outcome(expression, valid, accepted)
