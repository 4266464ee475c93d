"""What `learn` recovers with its defaults, beside its peers.

    python examples/benchmarks/induction.py [PART ...]

AALpy and hmmlearn are found by import, and `wcluster` on PATH. An absent peer
is skipped.
"""

import importlib.util
import json
import logging
import random
import shutil
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from itertools import product
from pathlib import Path

import hidden_models
import numpy as np
from automata import alergia, folded, has_language, random_automaton, rejected, walks
from harness import MMERGE, chosen_parts, corpus_file, data_folder, measure, print_table, run
from speed import class_quality, classes_in

import mmerge_graph as mm

Row = list[object]
COLUMNS = ["Work", "Ours", "Peer", "Notes"]
EPSILONS = 0.05, 0.1, 0.3, 0.5, 0.7


def stolcke_and_omohundro() -> Iterator[Row]:
    for sample in (
        "ab abab",
        "aa bb aca bcb acca bccb accca bcccb",
        "abab aabab abbab abaab ababb",
    ):
        model = mm.learn(sample.split())
        found = f"`{mm.to_regex(model)}`".replace("|", r"\|")
        yield [sample.replace(" ", ", "), f"{found}, {len(model.states)} states", "", ""]


def timing(seconds: list[float]) -> str:
    """The first run is no measure of the longest, since it loads the kernels."""
    return f"median {statistics.median(seconds):.2f} s, longest {max(seconds[1:]):.2f} s"


def recovery(work: str, cases: list[tuple[str, list, list]]) -> Row:
    """Exact recoveries among cases of a name, an automaton and its sample."""
    misses: Counter[str] = Counter()
    seconds = []
    for name, automaton, strings in cases:
        began = time.perf_counter()
        model = mm.learn(strings)
        seconds.append(time.perf_counter() - began)
        misses[name] += not has_language(model, automaton)
    peer = ""
    if importlib.util.find_spec("aalpy"):
        found, epsilon = max(
            (sum(has_language(alergia(strings, eps), truth) for _, truth, strings in cases), eps)
            for eps in EPSILONS
        )
        peer = f"Alergia {found} (eps {epsilon})"
    notes = timing(seconds)
    missed = ", ".join(f"{name} {count}" for name, count in misses.most_common() if count and name)
    notes += f"; missed {missed}".replace("|", r"\|") if missed else ""
    return [work, f"{len(cases) - misses.total()} of {len(cases)}", peer, notes]


def languages() -> Iterator[Row]:
    automata = json.loads((data_folder() / "languages.json").read_text("utf-8"))
    for count in 50, 200, 1000:
        cases = [
            (name, automaton, walks(automaton, count, random.Random(f"report {name} {seed}")))
            for name, automaton in automata.items()
            for seed in range(10)
        ]
        yield recovery(f"Eleven languages, {count:,} strings", cases)


def negatives() -> Iterator[Row]:
    automata = json.loads((data_folder() / "languages.json").read_text("utf-8"))
    for count in 25, 50:
        right: Counter[str] = Counter()
        seconds = []
        for (name, truth), seed in product(automata.items(), range(10)):
            chance = random.Random(f"report negatives {name} {seed}")
            wrong = rejected(truth, strings := walks(truth, count, chance), chance)
            began = time.perf_counter()
            model = mm.learn(strings, negatives=wrong)
            seconds.append(time.perf_counter() - began)
            right["ours"] += has_language(model, truth)
            if importlib.util.find_spec("aalpy"):
                for peer, graph in folded(strings, wrong).items():
                    right[peer] += has_language(graph, truth)
        found = f"{right.pop('ours')} of {len(seconds)}"
        peers = ", ".join(f"{peer} {count}" for peer, count in right.items())
        yield [f"Eleven languages, {count} strings and negatives", found, peers, timing(seconds)]


def random_automata() -> Iterator[Row]:
    automata = {seed: random_automaton(seed) for seed in range(10_000, 10_100)}
    cases = [("", one, walks(one, 200, random.Random(seed))) for seed, one in automata.items()]
    yield recovery("Random automata of 4 to 8 states, 200 strings", cases)


def hidden_markov() -> Iterator[Row]:
    ours, theirs, seconds = [], [], []
    for seed in range(10_000, 10_020):
        truth, chance = hidden_models.random_model(seed), np.random.default_rng(seed)
        train, test = (hidden_models.draw(truth, 2000, chance) for _ in range(2))
        floor = hidden_models.perplexity(truth, test)
        began = time.perf_counter()
        model = mm.learn(hidden_models.as_text(train))
        seconds.append(time.perf_counter() - began)
        ours.append(mm.evaluate(model, hidden_models.as_text(test)).perplexity / floor - 1)
        if importlib.util.find_spec("hmmlearn"):
            fit = hidden_models.hmmlearn_fit(truth, train, restarts=5)
            theirs.append(hidden_models.perplexity(fit, test) / floor - 1)

    def summary(excess: list[float]) -> str:
        within = f"{sum(one <= 0.01 for one in excess)} of {len(excess)} within 1%"
        return f"{within}; mean {statistics.mean(excess):+.2%}, worst {max(excess):+.2%}"

    peer = f"hmmlearn {summary(theirs)}" if theirs else ""
    work = "Random sparse HMMs, test perplexity over the true model's"
    yield [work, summary(ours), peer, f"median {statistics.median(seconds):.1f} s"]


def word_classes() -> Iterator[Row]:
    text = corpus_file("meetings-large/train.txt")
    for count in 100, 1000:
        words = mm.categories(mm.merge(text, start="bigram", states=count, refine=True).model).words
        quality = class_quality(text, {word: state for state in words for word in words[state]})
        yield [
            f"Quality of {count:,} word classes",
            f"{quality:.2f}",
            "",
            "speed.py runs the peers",
        ]


def many_to_one(states: list[Hashable], tags: list[str]) -> float:
    """The accuracy when each state stands for its most frequent tag."""
    best: dict[Hashable, int] = {}
    for (state, _), count in Counter(zip(states, tags, strict=True)).most_common():
        best.setdefault(state, count)
    return sum(best.values()) / len(tags)


def brown_classes(corpus: mm.Corpus, count: int) -> Mapping[str, Hashable]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "text").write_text("\n".join(map(" ".join, corpus)), "utf-8")
        run(["wcluster", "--text", "text", "--c", count, "--output_dir", "out"], Path(folder))
        return classes_in(Path(folder, "out", "paths"))


def tagging() -> Iterator[Row]:
    for name in "en_atis-ud-train", "en_ewt-ud-dev":
        file = corpus_file(f"formats/{name}.conllu")
        words = mm.read_corpus(file, lower=True)
        tags = [tag for line in mm.read_corpus(file, field="tag") for tag in line]
        model = mm.learn(words, states=50)
        states = [state for line in words for state in mm.viterbi(model, line).states]
        peer = ""
        if shutil.which("wcluster"):
            class_of = brown_classes(words, 50)
            classes = [class_of[word] for line in words for word in line]
            peer = f"wcluster {many_to_one(classes, tags):.3f}"
        yield [f"50 states against UPOS, {name}", f"{many_to_one(states, tags):.3f}", peer, ""]


def text() -> Iterator[Row]:
    for name in "appointments", "flights", "meetings", "web":
        done = measure([*MMERGE, "learn", corpus_file(f"{name}/train.txt"), "--json"])
        states = json.loads(done.output)["states"]
        yield [f"`mmerge learn` on {name}", f"{done.seconds:.1f} s", "", f"{states} states"]


if __name__ == "__main__":
    logging.getLogger("mmerge_graph").setLevel(logging.ERROR)
    synthetic = [stolcke_and_omohundro, languages, negatives, random_automata, hidden_markov]
    parts = [*synthetic, word_classes, tagging, text]
    print_table(COLUMNS, (row for part in chosen_parts(__doc__, parts) for row in part()))
