"""Synthetic sequences from random chains whose probabilities are known."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

import mmerge_graph as mm

# From a state (a token, or START) to each next token's probability, END included.
Chain = dict[str, dict[str, float]]
Twist = Callable[[list[str]], dict[str, float] | None]

START, END = "^", "$"


def dirichlet(weights: dict[str, float], rng: random.Random) -> dict[str, float]:
    drawn = {outcome: rng.gammavariate(weight, 1) + 1e-9 for outcome, weight in weights.items()}
    return {outcome: amount / sum(drawn.values()) for outcome, amount in drawn.items()}


def random_chain(rng: random.Random, tokens: str, ending: float, evenness: float = 4) -> Chain:
    """Every token can follow every other. With a low `evenness`, many edges are rare."""
    rows = {state: dirichlet(dict.fromkeys(tokens, evenness), rng) for state in START + tokens}
    return {
        state: row if state == START or not ending else with_edge(row, END, ending)
        for state, row in rows.items()
    }


def with_edge(row: dict[str, float], outcome: str, probability: float) -> dict[str, float]:
    """A state's probabilities with one of them set. The others keep their proportions."""
    scale = (1 - probability) / (1 - row.get(outcome, 0))
    return {other: share * scale for other, share in row.items()} | {outcome: probability}


def individual(chain: Chain, rng: random.Random, likeness: float = 3) -> Chain:
    """One individual's chain: `chain` on average, but far from it where `likeness` is low."""

    def row(shares: dict[str, float]) -> dict[str, float]:
        own = dirichlet({t: likeness * share for t, share in shares.items() if t != END}, rng)
        return with_edge(own, END, shares[END]) if END in shares else own

    return {state: row(shares) for state, shares in chain.items()}


def pooled(chain: Chain, rng: random.Random, likeness: float, people: int = 1_000) -> Chain:
    """A population's probabilities, in which individuals weigh by their visits to each state."""
    states, outcomes = list(chain), [*chain, END]
    means = np.array([[chain[state].get(outcome, 0) for outcome in outcomes] for state in states])
    going_on = 1 - means[:, -1:]
    shape = (people, len(states), len(states))
    steps = np.random.default_rng(rng.getrandbits(32)).gamma(likeness * means[:, :-1], size=shape)
    steps *= going_on / steps.sum(axis=2, keepdims=True)
    visits = np.linalg.inv(np.eye(len(states)) - steps)[:, states.index(START), :, None]
    rows = np.hstack([(visits * steps).sum(axis=0) / visits.sum(axis=0), means[:, -1:]])
    return {
        state: dict(zip(outcomes, row, strict=True))
        for state, row in zip(states, rows, strict=True)
    }


def walk(
    chain: Chain, rng: random.Random, longest: int = 10_000, twist: Twist | None = None
) -> list[str]:
    """One sequence. A `twist` may give other probabilities, from the tokens so far."""
    tokens: list[str] = []
    while len(tokens) < longest:
        row = (twist and twist(tokens)) or chain[tokens[-1] if tokens else START]
        [token] = rng.choices(list(row), list(row.values()))
        if token == END:
            break
        tokens.append(token)
    return tokens


def after(history: Sequence[str], row: dict[str, float]) -> Twist:
    return lambda tokens: row if tokens[-len(history) :] == list(history) else None


def stepping_chain(size: int = 20, jumping: float = 0.1) -> Chain:
    """A ring of tokens, on which a walk mostly steps on and sometimes jumps."""
    tokens = [f"t{number}" for number in range(size)]
    anywhere = dict.fromkeys(tokens, 1 / size)
    steps = zip(tokens, [*tokens[1:], tokens[0]], strict=True)
    rows = {
        one: with_edge(with_edge(anywhere, then, 1 - jumping), END, 0.05) for one, then in steps
    }
    return {START: anywhere} | rows


def with_odds(chain: Chain, source: str, target: str, factor: float) -> Chain:
    """A chain with one edge's odds multiplied."""
    share = chain[source][target]
    share = factor * share / (factor * share + 1 - share)
    return chain | {source: with_edge(chain[source], target, share)}


@dataclass
class Study:
    """Sequences with their groups, individuals and censoring, as a table would give them."""

    rng: random.Random
    rows: list[tuple[list[str], str, str, bool]] = field(default_factory=list)

    def add(self, chain, count, group="", person="", longest=10_000, twist=None) -> "Study":
        """Some walks, each cut off if it reaches `longest` tokens."""
        for _ in range(count):
            tokens = walk(chain, self.rng, longest, twist)
            self.rows.append((tokens, group, str(person), len(tokens) == longest))
        return self

    @property
    def corpus(self) -> mm.Corpus:
        sequences, *labels = map(list, zip(*self.rows, strict=True))
        named = zip(("group_names", "individuals", "censored"), labels, strict=True)
        return mm.Corpus(sequences, **{name: each for name, each in named if any(each)})
