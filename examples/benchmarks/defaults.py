"""Every kind of input through `learn`'s defaults, in one table.

    python examples/benchmarks/defaults.py [PART ...]

Real sequences are shuffled, and a fifth is kept for the test unless a size is given. Perplexity
leaves out the tokens that training lacks. `induction.py` and `patterns.py` have the peers.
"""

import json
import logging
import random
import statistics
import string
import time
from collections.abc import Callable, Iterator
from itertools import groupby

import hidden_models
import numpy as np
from automata import has_language, walks
from harness import chosen_parts, corpus_file, data_folder, print_table

import mmerge_graph as mm

Row = list[object]
Sequences = list[list[str]]
COLUMNS = ["Input", "`learn`", "`classes=False`", "Bigram graph", "States", "Time"]


def tallied(name: str, trials: list[Callable[[], bool]]) -> Row:
    began = time.perf_counter()
    right = sum(trial() for trial in trials)
    seconds = (time.perf_counter() - began) / len(trials)
    return [name, f"{right} of {len(trials)} right", "", "", "", f"{seconds:.1f} s"]


def predicted(name: str, train: Sequences, test: Sequences) -> Row:
    known = {token for tokens in train for token in tokens}
    test = [tokens for tokens in test if known.issuperset(tokens)]
    began = time.perf_counter()
    model = mm.learn(train)
    seconds = time.perf_counter() - began
    rivals = mm.learn(train, classes=False), mm.ngram_model(train, 2)
    scores = (f"{mm.evaluate(one, test).perplexity:.3f}" for one in (model, *rivals))
    return [name, *scores, len(model.states), f"{seconds:.1f} s"]


def split(sequences: Sequences, size: int = 0) -> tuple[Sequences, Sequences]:
    shuffled = [*map(list, sequences)]
    random.Random(0).shuffle(shuffled)
    size = size or len(shuffled) * 4 // 5
    return shuffled[:size], shuffled[size : size + 2_000]


def spelled(corpus: mm.Corpus, alphabet: str) -> Sequences:
    """Each activity as one character, as people often write logs."""
    sign = dict(zip(corpus.vocabulary, alphabet, strict=False))
    return [[sign[token] for token in tokens] for tokens in corpus]


def languages() -> Iterator[Row]:
    automata = json.loads((data_folder() / "languages.json").read_text("utf-8"))

    def trial(name: str, seed: int) -> Callable[[], bool]:
        strings = walks(automata[name], 200, random.Random(f"report {name} {seed}"))
        return lambda: has_language(mm.learn(strings), automata[name])

    trials = [trial(name, seed) for name in automata for seed in range(3)]
    yield tallied("Toy languages, 200 strings (synthetic)", trials)


def songs() -> Iterator[Row]:
    birds = {
        name: list(mm.read_corpus(corpus_file(f"behaviour/finch-{name}.txt")))
        for name in ("normal", "cooled", "long")
    }
    for name, sequences in birds.items():
        yield predicted(f"Songs, `finch-{name}`", *split(sequences))
    yield predicted("20 songs of `finch-long`", *split(birds["long"], 20))
    # POMM-Python's figure is unsmoothed, on the songs that its model accepts.
    train, test = split([[token for token, _ in groupby(song)] for song in birds["normal"]])
    model = mm.learn(train)
    accepted = [song for song in test if mm.viterbi(model, song).fails_at is None]
    score = mm.evaluate(model, accepted, smoothing=None).perplexity
    name = f"`finch-normal` without repeats, unsmoothed, {len(accepted)} of {len(test)} accepted"
    yield [name, f"{score:.3f}", "", "", len(model.states), ""]


def logs() -> Iterator[Row]:
    sepsis = mm.read_corpus(corpus_file("formats/sepsis.csv"))
    students = mm.read_corpus(corpus_file("behaviour/regulation.csv"))
    yield predicted("Log, `sepsis`", *split(list(sepsis)))
    yield predicted("Log, `regulation` (synthetic)", *split(list(students)))
    for size in 20, 200:
        letters, digits = spelled(sepsis, string.ascii_uppercase), spelled(students, string.digits)
        yield predicted(f"{size} cases of `sepsis`, in letters", *split(letters, size))
        yield predicted(f"{size} cases of `regulation`, in digits", *split(digits, size))


def words() -> Iterator[Row]:
    names = list(mm.read_corpus(corpus_file("formats/names.txt")))
    spoken = mm.read_corpus(corpus_file("meetings/train.txt")).vocabulary
    for size in 30, 300, 3_000:
        yield predicted(f"{size:,} names", *split(names, size))
    yield predicted("300 words of `meetings`", *split([[*w] for w in spoken if w.isalpha()], 300))


def text() -> Iterator[Row]:
    for name in "appointments", "flights", "meetings", "web":
        files = (corpus_file(f"{name}/{part}.closed.txt") for part in ("train", "test"))
        yield predicted(f"Text, closed `{name}`", *(list(mm.read_corpus(file)) for file in files))


def machines() -> Iterator[Row]:
    excesses, seconds = [], []
    for seed in range(10_000, 10_020):
        truth, rng = hidden_models.random_model(seed), np.random.default_rng(seed)
        train, test = (hidden_models.draw(truth, 2000, rng) for _ in range(2))
        began = time.perf_counter()
        model = mm.learn(hidden_models.as_text(train))
        seconds.append(time.perf_counter() - began)
        score = mm.evaluate(model, hidden_models.as_text(test)).perplexity
        excesses.append(score / hidden_models.perplexity(truth, test) - 1)
    result = f"{sum(excess <= 0.01 for excess in excesses)} of 20 within 1%"
    result += f"; mean {statistics.mean(excesses):.2%}, worst {max(excesses):.2%}"
    yield ["Sparse HMMs (synthetic)", result, "", "", "", f"{statistics.median(seconds):.1f} s"]


if __name__ == "__main__":
    logging.getLogger("mmerge_graph").setLevel(logging.ERROR)
    parts = chosen_parts(__doc__, [languages, songs, logs, words, text, machines])
    print_table(COLUMNS, (row for part in parts for row in part()))
