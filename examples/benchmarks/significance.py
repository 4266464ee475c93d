"""Error rates, power and coverage on known chains, and the times on a real log.

Every run draws a new random chain, so the figures are not those of one lucky example.
"""

import argparse
import logging
import random
import tempfile
from collections.abc import Callable
from pathlib import Path

from harness import MMERGE, corpus_file, measure, parse_with_parts, print_table
from known_chains import END, START, after, individual, random_chain, walk, with_edge

import mmerge_graph as mm
from mmerge_graph.model.graph import build_model

Trial = Callable[[random.Random], float]


def rates(heading: list[str], trials: dict[str, Trial], runs: int) -> None:
    def rate(name: str) -> str:
        total = sum(trials[name](random.Random(f"{name} {run}")) for run in range(runs))
        return f"{total / runs:.1%}"

    print_table([*heading, "Runs"], ([name, rate(name), runs] for name in trials))


def sample(rng, size, tokens="abcd", ending=0.15, evenness=4, longest=lambda: 10_000):
    chain = random_chain(rng, tokens, ending, evenness)
    return [walk(chain, rng, longest()) for _ in range(size)]


def false_contexts(runs: int) -> None:
    def finds(size: int, **shape) -> Trial:
        return lambda rng: bool(mm.contexts(sample(rng, size, **shape)))

    def cut(rng: random.Random) -> bool:
        return bool(mm.contexts(sample(rng, 300, ending=0, longest=lambda: rng.randint(5, 15))))

    trials = {
        "300 short sequences, 4 tokens": finds(300),
        "30 short sequences": finds(30),
        "10 sequences of about 200 tokens": finds(10, ending=0.005),
        "12 tokens, many rare edges": finds(300, tokens="abcdefghijkl", evenness=0.3),
        "All cut at 10 tokens": finds(300, ending=0, longest=lambda: 10),
        "Cut at 5 to 15 tokens": cut,
    }
    rates(["`contexts` on a first-order chain", "Any finding"], trials, runs)


def false_contrasts(runs: int) -> None:
    def finds(size_a, size_b, own_chains=False, learned=False, **shape) -> Trial:
        def trial(rng: random.Random) -> bool:
            chain = random_chain(rng, **{"tokens": "abcd", "ending": 0.15} | shape)
            both = [
                walk(individual(chain, rng) if own_chains else chain, rng)
                for _ in range(size_a + size_b)
            ]
            model = None if learned else mm.ngram_model(both, 2)
            found = mm.contrast(both[:size_a], both[size_a:], model=model)
            return min(found.p_value, *(gap.p_value for gap in found)) <= 0.05

        return trial

    trials = {
        "100 and 100 sequences": finds(100, 100),
        "Each sequence has its own chain": finds(40, 40, True, ending=0.03),
        "The same, 10 against 150, rare edges": finds(10, 150, True, evenness=0.3),
        "Own chains, on the graph of `learn`": finds(25, 25, True, True),
    }
    rates(["`contrast` of two like groups", "Any finding"], trials, runs)


def power(runs: int) -> None:
    def shift(rng: random.Random) -> bool:
        chain = random_chain(rng, "abcd", 0.15)
        chains = (chain | {"a": with_edge(chain["a"], "b", share)} for share in (0.3, 0.45))
        a, b = ([walk(one, rng) for _ in range(300)] for one in chains)
        edges = mm.contrast(a, b, model=mm.ngram_model(a + b, 2)).edges
        return any(
            (e.source_label, e.target_label) == ("a", "b") for e in edges if e.p_value <= 0.05
        )

    def second_order(rng: random.Random) -> bool:
        chain = random_chain(rng, "abcd", 0.15)
        chain["b"] = with_edge(chain["b"], "c", 0.3)
        chain["a"] = with_edge(chain["a"], "b", 0.3)
        twist = after("ab", with_edge(chain["b"], "c", 0.6))
        found = mm.contexts([walk(chain, rng, twist=twist) for _ in range(300)])
        return any((one.history, one.next) == (("a", "b"), "c") for one in found)

    def distant(rng: random.Random) -> bool:
        chain = random_chain(rng, "xyz", 0.2)
        firsts = rng.choices("ab", k=300)
        lasts = (rng.choices("cd", (7, 3) if first == "a" else (3, 7))[0] for first in firsts)
        corpus = [[a, *walk(chain, rng), "e", z] for a, z in zip(firsts, lasts, strict=True)]
        return any(one.history == ("a", ..., "e") for one in mm.contexts(corpus))

    trials = {
        "`contrast`: an edge at 0.30 and at 0.45": shift,
        "`contexts`: 0.6 after two tokens, and otherwise 0.3": second_order,
        "`contexts`: a first token makes the last 0.7 or 0.3, across a loop": distant,
    }
    rates(["300 sequences of about 7 tokens", "Found exactly"], trials, runs)


def coverage(runs: int) -> None:
    def covers(size: int, **shape) -> Trial:
        def trial(rng: random.Random) -> float:
            chain = random_chain(rng, **{"tokens": "abcd", "ending": 0.15} | shape)
            corpus = [walk(chain, rng) for _ in range(size)]
            model = mm.with_intervals(mm.ngram_model(corpus, 2), corpus)
            names = {state: min(model.nodes[state]["outputs"]) for state in model.states}
            names |= {mm.START: START, mm.END: END}
            edges = model.edges(data=True)
            hits = [e["low"] <= chain[names[a]][names[b]] <= e["high"] for a, b, e in edges]
            return sum(hits) / len(hits)

        return trial

    def habits(rng: random.Random) -> float:
        # Each sequence has its own liking for b, which averages 0.4, and a length of its own.
        corpus = []
        for _ in range(40):
            liking, length = rng.betavariate(2, 3), rng.randint(2, 30)
            picks = rng.choices("bc", (liking, 1 - liking), k=length)
            corpus.append([token for pick in picks for token in ("a", pick)])
        model = mm.with_intervals(mm.ngram_model([["a", "b"], *corpus], 2), corpus)
        return model.edges[1, 2]["low"] <= 0.4 <= model.edges[1, 2]["high"]

    def hidden(rng: random.Random) -> float:
        # Two states emit the same tokens, at other rates, so no path is ever certain.
        outputs = {1: {"a": 450, "b": 50}, 2: {"a": 100, "b": 400}}
        counts = [(mm.START, 1, 100), (1, 1, 350), (1, 2, 125), (1, mm.END, 25)]
        truth = build_model(outputs, [*counts, (2, 1, 50), (2, 2, 375), (2, mm.END, 75)])
        model = mm.with_intervals(truth, mm.sample(truth, 301, seed=rng.getrandbits(32)))
        edges = [edge for _, _, edge in model.edges([1, 2], data=True)]
        return sum(edge["low"] <= edge["weight"] <= edge["high"] for edge in edges) / len(edges)

    trials = {
        "300 short sequences": covers(300),
        "20 short sequences": covers(20),
        "8 sequences of about 100 tokens": covers(8, ending=0.01),
        "Many rare edges": covers(200, tokens="abcdefgh", evenness=0.3),
        "40 sequences, each with its own chain": habits,
        "Hidden states": hidden,
    }
    rates(["95% intervals", "Hold the truth"], trials, runs)


def times(runs: int) -> None:
    log = [corpus_file("behaviour/regulation.csv"), "--case-column", "Actor"]
    log += ["--activity-column", "Action"]
    commands = {
        "learn": ["learn", *log, "-o", "model.json"],
        "contexts": ["contexts", *log],
        "contrast": ["contrast", *log, "--group-column", "Achiever"],
        "intervals": ["intervals", "model.json", *log],
        "compare": ["compare", *log],
    }
    with tempfile.TemporaryDirectory() as folder:
        done = {
            name: measure([*MMERGE, *words], 1, Path(folder)) for name, words in commands.items()
        }
    rows = (
        [f"`{name}`", f"{run.seconds:.1f} s", f"{run.gigabytes:.2f} GB"]
        for name, run in done.items()
    )
    print_table(["On `regulation.csv`", "Time", "Memory"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=300, help="data sets for each figure")
    arguments = parse_with_parts(parser, [false_contexts, false_contrasts, power, coverage, times])
    logging.disable(logging.WARNING)
    for part in arguments.parts:
        part(arguments.runs)
