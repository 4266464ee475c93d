"""Synthetic sequences from random chains whose probabilities are known."""

import random
from collections.abc import Callable, Sequence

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
    """A chain of its own for one sequence: `chain` on average, but far from it."""

    def row(shares: dict[str, float]) -> dict[str, float]:
        own = dirichlet({t: likeness * share for t, share in shares.items() if t != END}, rng)
        return with_edge(own, END, shares[END]) if END in shares else own

    return {state: row(shares) for state, shares in chain.items()}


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
