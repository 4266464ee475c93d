"""False findings, power and coverage on known chains, and the times of the four questions.

Every run draws a new random chain, so the figures are not those of one lucky example. To keep the
runs cheap, they take 499 permutations, 199 shuffles and 200 resamples.
"""

import argparse
import logging
import random
import tempfile
import time
from collections.abc import Callable
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
from harness import MMERGE, corpus_file, measure, parse_with_parts, print_table
from known_chains import (
    END,
    START,
    Study,
    after,
    individual,
    pooled,
    random_chain,
    stepping_chain,
    walk,
    with_edge,
    with_odds,
)

import mmerge_graph as mm
from mmerge_graph.comparison.orders import choose_order
from mmerge_graph.comparison.trial import Trial
from mmerge_graph.model.graph import build_model
from mmerge_graph.statistics import intervals, permutation, screening
from mmerge_graph.statistics.design import Design, generator

# How alike individuals are: an edge of 0.25 varies among them with a standard deviation of 0.13.
LIKENESS = 10


def rates(heading: list[str], trials: dict[str, Callable], runs: int) -> None:
    """Print the mean of what each trial returns: one number, or one for each column."""

    def row(name: str) -> list[str]:
        results = [trials[name](random.Random(f"{name} {run}")) for run in range(runs)]
        return [name, *(f"{mean:.1%}" for mean in np.atleast_1d(np.mean(results, axis=0)))]

    with few_draws():
        print_table([f"{heading[0]}, {runs:,} runs", *heading[1:]], map(row, trials))


@contextmanager
def few_draws():
    with (
        patch.object(permutation, "_MOST_PERMUTATIONS", 499),
        patch.object(screening, "_MOST_SHUFFLES", 199),
        patch.object(intervals, "RESAMPLES", 200),
    ):
        yield


def verdict(corpus: mm.Corpus) -> tuple[bool, bool]:
    """Whether `compare` says "not enough", and whether "too small". Its table is not made."""
    design, rng = Design.of(corpus), generator(None)
    order = choose_order(Trial(design.corpus, design.folds(5, rng)), 3, rng)
    return order.best > 2 or order.p_value <= 0.05, order.too_small


def one_group(rng, each, people=0, longest=10_000, effect=0.0, chain=None, **shape) -> mm.Corpus:
    """A sample of one chain, or of each person's own. `effect` multiplies c's odds after a b."""
    chain = chain or random_chain(rng, **{"tokens": "abcd", "ending": 0.15} | shape)
    if effect:
        chain |= {"a": with_edge(chain["a"], "b", 0.3), "b": with_edge(chain["b"], "c", 0.3)}
    study = Study(rng)
    for person in range(people) if people else [""]:
        own = individual(chain, rng, LIKENESS) if people else chain
        twist = after("ab", with_odds(own, "b", "c", effect)["b"]) if effect else None
        study.add(own, each, person=person, longest=longest, twist=twist)
    return study.corpus


ONE_GROUP = {
    "300 short sequences": {"each": 300},
    "30 short sequences": {"each": 30},
    "10 sequences of about 200 tokens": {"each": 10, "ending": 0.005},
    "12 tokens, many rare edges": {"each": 300, "tokens": "abcdefghijkl", "evenness": 0.3},
    "A ring of 20 tokens with jumps, 30 sequences": {"each": 30, "chain": stepping_chain()},
    "100 sequences, all censored at 20 tokens": {"each": 100, "ending": 0, "longest": 20},
    "300 sequences, censored at 8 tokens": {"each": 300, "longest": 8},
    "20 individuals with 10 sequences each": {"each": 10, "people": 20},
    "8 individuals with one long record each": {
        "each": 1,
        "people": 8,
        "ending": 0,
        "longest": 300,
    },
    "100 individuals with 2 sequences each": {"each": 2, "people": 100},
}


def false_memory(runs: int) -> None:
    def trial(rng, **design) -> tuple[bool, ...]:
        corpus = one_group(rng, **design)
        return *verdict(corpus), bool(mm.contexts(corpus))

    trials = {name: partial(trial, **design) for name, design in ONE_GROUP.items()}
    heading = ["First order", "`compare`: not enough", "Too small to tell", "`contexts`: a finding"]
    rates(heading, trials, runs)


def true_memory(runs: int) -> None:
    def trial(rng, **design) -> tuple[bool, ...]:
        corpus = one_group(rng, effect=3.5, **design)
        found = any((one.history, one.next) == (("a", "b"), "c") for one in mm.contexts(corpus))
        return verdict(corpus)[0], found

    def distant(rng: random.Random) -> bool:
        chain = random_chain(rng, "xyz", 0.2)
        firsts = rng.choices("ab", k=300)
        lasts = (rng.choices("cd", (7, 3) if first == "a" else (3, 7))[0] for first in firsts)
        corpus = [[a, *walk(chain, rng), "e", z] for a, z in zip(firsts, lasts, strict=True)]
        return any(one.history == ("a", ..., "e") for one in mm.contexts(corpus))

    designs = {
        "300 short sequences": {"each": 300},
        "100 short sequences": {"each": 100},
        "100 sequences, all censored at 20 tokens": {"each": 100, "ending": 0, "longest": 20},
        "30 individuals with 10 sequences each": {"each": 10, "people": 30},
    }
    trials = {name: partial(trial, **design) for name, design in designs.items()}
    rates(["0.6 after two tokens, otherwise 0.3", "`compare`", "`contexts`"], trials, runs)
    rates(
        ["Across a loop", "`contexts`"],
        {"The first token makes the last 0.7 or 0.3": distant},
        runs,
    )


def groups(rng, sizes, each=1, paired=0, odds=1.0, likeness=None, longest=None, **shape):
    """Groups of people, the first `paired` of whom are in all. The last group has other `odds`.

    With one sequence each, the corpus does not name them.
    """
    chain = random_chain(rng, **{"tokens": "abcd", "ending": 0.15} | shape)
    chain["a"] = with_edge(chain["a"], "b", 0.3)
    study, chains = Study(rng), {}
    for group, size in enumerate(sizes):
        for number in range(size):
            person = str(number) if number < paired else f"{group}-{number}"
            if person not in chains:
                chains[person] = individual(chain, rng, likeness) if likeness else chain
            own = with_odds(chains[person], "a", "b", odds if group == len(sizes) - 1 else 1)
            cut = longest[group] if longest else 10_000
            study.add(own, each, f"g{group}", person * (each > 1), cut)
    return study.corpus


PEOPLE = {"each": 10, "likeness": LIKENESS}
GROUPS = {
    "100 sequences a side": {"sizes": (100, 100)},
    "Each sequence with its own chain": {"sizes": (40, 40), "likeness": 3, "ending": 0.03},
    "The same, 10 against 150, rare edges": {"sizes": (10, 150), "likeness": 3, "evenness": 0.3},
    "50 a side, censored at 20 and at 12": {"sizes": (50, 50), "longest": (20, 12), "ending": 0},
    "10 individuals a side, 10 sequences each": {"sizes": (10, 10), **PEOPLE},
    "15 individuals before and after, 10 each": {"sizes": (15, 15), "paired": 15, **PEOPLE},
    "The same, 20 each": {"sizes": (15, 15), "paired": 15, **PEOPLE, "each": 20},
    "15 a side, 8 of them in both": {"sizes": (15, 15), "paired": 8, **PEOPLE},
    "Four groups of 100 sequences": {"sizes": (100,) * 4},
    "10 individuals in three conditions": {"sizes": (10,) * 3, "paired": 10, **PEOPLE},
}


def on_bigrams(corpus: mm.Corpus) -> mm.Contrast:
    return mm.contrast(corpus, model=mm.ngram_model(corpus, 2))


def false_contrasts(runs: int) -> None:
    def trial(rng, **design) -> tuple[float, ...]:
        found = on_bigrams(groups(rng, **design))
        gaps = (found.pairs or [found])[0].edges
        holds = [gap.interval[0] <= 0 <= gap.interval[1] for gap in gaps]
        return min(one.p_value for one in (found, *found, *found.pairs)) <= 0.05, np.mean(holds)

    trials = {name: partial(trial, **design) for name, design in GROUPS.items()}
    rates(["Like groups", "Any finding", "Intervals hold 0"], trials, runs)


def false_contrasts_learned(runs: int) -> None:
    def trial(rng, **design) -> bool:
        return mm.contrast(groups(rng, **design)).p_value <= 0.05

    trials = {
        "25 a side, with their own chains": partial(trial, sizes=(25, 25), likeness=3),
        "25 a side, censored at 20 and at 12": partial(
            trial, sizes=(25, 25), longest=(20, 12), ending=0
        ),
    }
    rates(["Like groups on the graph of `learn`", "Any finding"], trials, runs)


def true_contrasts(runs: int) -> None:
    def trial(rng, **design) -> tuple[bool, ...]:
        found = on_bigrams(groups(rng, odds=2, **design))
        edges = [(gap.source_label, gap.target_label) for gap in found if gap.p_value <= 0.05]
        wrong = [pair for pair in found.pairs if found.names[-1] not in pair.names]
        is_wrong = any(source != "a" for source, _ in edges) or any(
            pair.p_value <= 0.05 for pair in wrong
        )
        return found.p_value <= 0.05, ("a", "b") in edges, is_wrong

    designs = {"300 sequences a side": {"sizes": (300, 300)}} | GROUPS
    trials = {
        name: partial(trial, **design)
        for name, design in designs.items()
        if design.get("likeness") != 3
    }
    rates(
        ["One edge's odds doubled", "Groups differ", "That edge", "A false edge or pair"],
        trials,
        runs,
    )


def coverage(runs: int) -> None:
    def covers(rng, each, people=0, longest=10_000, **shape) -> float:
        chain = random_chain(rng, **{"tokens": "abcd", "ending": 0.15} | shape)
        corpus = one_group(rng, each, people, longest, chain=chain)
        model = mm.with_intervals(mm.ngram_model(corpus, 2), corpus)
        names = {state: min(model.nodes[state]["outputs"]) for state in model.states}
        names |= {mm.START: START, mm.END: END}
        truth = pooled(chain, rng, LIKENESS) if people else chain
        edges = model.edges(data=True)
        return np.mean([e["low"] <= truth[names[a]][names[b]] <= e["high"] for a, b, e in edges])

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
        "300 short sequences": partial(covers, each=300),
        "20 short sequences": partial(covers, each=20),
        "8 sequences of about 100 tokens": partial(covers, each=8, ending=0.01),
        "Many rare edges": partial(covers, each=200, tokens="abcdefgh", evenness=0.3),
        "100 sequences, all censored at 20 tokens": partial(covers, each=100, ending=0, longest=20),
        "300 sequences, censored at 8 tokens": partial(covers, each=300, longest=8),
        "10 individuals with 10 sequences each": partial(covers, each=10, people=10),
        "40 sequences, each with its own chain": habits,
        "Hidden states": hidden,
    }
    rates(["95% intervals", "Hold the truth"], trials, runs)


def copies(runs: int) -> None:
    paths = mm.read_corpus(["a b c d", "a c b d", "a b b c d", "e b c f", "e c f"])
    questions = {
        "compare": mm.compare,
        "contexts": mm.contexts,
        "contrast": lambda corpus: mm.contrast(corpus, corpus),
        "with_intervals": partial(mm.with_intervals, mm.ngram_model(paths, 2)),
    }

    def seconds(question: Callable, count: int) -> str:
        began = time.process_time()
        question(paths.repeated([count] * 5))
        return f"{time.process_time() - began:.2f} s"

    counts = 100, 100, 1_000_000  # The first run loads the code.
    rows = (
        [f"`{name}`", *[seconds(one, n) for n in counts][1:]] for name, one in questions.items()
    )
    print_table(["CPU time for five paths", "100 copies", "1,000,000 copies"], rows)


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
    parser.add_argument("--runs", type=int, default=400, help="data sets for each figure")
    parts = [false_memory, true_memory, false_contrasts, false_contrasts_learned, true_contrasts]
    arguments = parse_with_parts(parser, [*parts, coverage, copies, times])
    logging.disable(logging.WARNING)
    for part in arguments.parts:
        part(arguments.runs)
