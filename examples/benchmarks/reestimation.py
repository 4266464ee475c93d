"""Re-estimated graphs against Kneser-Ney, on text and on strings from random automata.

    python examples/benchmarks/reestimation.py [PART ...] [--seeds N ...]

The automata are synthetic, by the recipe of the PAutomaC competition. They come from
``machines.py`` in the data folder. Seeds from 10 to 16 were used in choosing the constants.
"""

import argparse
import logging
import math
import random
import runpy
import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from extreme_languages import inflected
from harness import corpus_file, data_folder, parse_with_parts, print_table

import mmerge_graph as mm

Split = tuple[str, mm.Corpus, mm.Corpus | None, mm.Corpus]  # a name, train, dev and test
Choice = Callable[[mm.Corpus | None], dict]  # from dev to the keywords of `learn`
CORPORA = "appointments", "flights", "meetings", "web"
KINDS = "dpfa", "pfa", "hmm"
TRAINING, DEV, TEST = 4_500, 500, 1_000


def timed(work: Callable, *arguments: object, **keywords: object) -> tuple[object, str]:
    began, cpu = time.perf_counter(), time.process_time()
    result = work(*arguments, **keywords)
    return result, f"{time.perf_counter() - began:.0f} s ({time.process_time() - cpu:.0f} s of CPU)"


def text_corpora(ending: str) -> Iterator[Split]:
    for name in CORPORA:
        files = (corpus_file(f"{name}/{part}.{ending}") for part in ("train", "dev", "test"))
        yield name, *map(mm.read_corpus, files)


def other_corpora() -> Iterator[Split]:
    """Data that is not English words, shuffled and cut to about the paper's sizes."""
    for name, sequences, size in [
        ("Letters of names", mm.read_corpus(corpus_file("formats/names.txt")), 2_400),
        ("Hospital events", mm.read_corpus(corpus_file("formats/sepsis.csv")), 700),
        ("Many rare inflections (synthetic)", inflected(3_000, seed=100), 1_600),
    ]:
        lines = random.Random(1).sample(list(sequences), len(sequences))
        yield name, mm.read_corpus(lines[:size]), None, mm.read_corpus(lines[size : 2 * size])


def text_rows(splits: Iterable[Split], choose: Choice) -> Iterator[list[object]]:
    ratios = []
    for name, train, dev, test in splits:
        whole = mm.learn(train, **choose(dev))
        model, cost = timed(mm.learn, train, reestimate=True, **choose(dev))
        bigram, before, after = (
            mm.evaluate(one, test).perplexity_known
            for one in (mm.kneser_ney(train, 2), whole, model)
        )
        ratios.append(after / bigram)
        yield [
            name,
            f"{bigram:.2f}",
            *(
                f"{score:.2f} ({len(one.states):,} states, {one.number_of_edges():,} edges)"
                for score, one in [(before, whole), (after, model)]
            ),
            f"{ratios[-1]:.3f}",
            cost,
        ]
    yield ["Mean", "", "", "", f"{statistics.mean(ratios):.3f}", ""]


def text_table(title: str, splits: Iterable[Split], choose: Choice) -> None:
    columns = [title, "Bigram", "Whole counts", "Re-estimated", "Ratio", "Time"]
    print_table(columns, text_rows(splits, choose))


def closed(_: list[int]) -> None:
    text_table("111 states, closed files", text_corpora("closed.txt"), lambda _: {"states": 111})


def raw(_: list[int]) -> None:
    text_table("111 states, raw files", text_corpora("txt"), lambda _: {"states": 111})


def other(_: list[int]) -> None:
    text_table("111 states, other data", other_corpora(), lambda _: {"states": 111})


def by_dev(_: list[int]) -> None:
    text_table("Chosen on dev, closed files", text_corpora("closed.txt"), lambda dev: {"dev": dev})


def machine_rows(seeds: list[int], train: Callable) -> Iterator[list[object]]:
    """By how much perplexity on new strings is above the machine's own."""
    make = runpy.run_path(str(data_folder() / "machines.py"))["Machine"]
    excesses = []
    for kind, seed in ((kind, seed) for kind in KINDS for seed in seeds):
        machine = make(kind, seed)
        strings, test = machine.sample(TRAINING + DEV), machine.sample(TEST)
        model, cost = timed(train, strings[:TRAINING], dev=strings[TRAINING:])
        positions = sum(len(tokens) + 1 for tokens in test)
        truth = math.exp(-sum(map(machine.log_probability, test)) / positions)
        baselines = (mm.kneser_ney(strings, order) for order in range(2, 7))
        best = min(mm.evaluate(baseline, test).perplexity for baseline in baselines)
        excesses.append([best / truth - 1, mm.evaluate(model, test).perplexity / truth - 1])
        size = len(model.states) if isinstance(model, mm.MarkovModel) else ""
        shares = (f"{excess:.2%}" for excess in excesses[-1])
        yield [f"{kind} {seed}, of {len(machine.stop)} states", *shares, size, cost]
    yield [
        "Mean",
        *(f"{statistics.mean(each):.2%}" for each in zip(*excesses, strict=True)),
        "",
        "",
    ]


def machines(seeds: list[int]) -> None:
    rows = machine_rows(seeds, partial(mm.learn, reestimate=True))
    print_table(["Machine", "Kneser-Ney", "learn", "States", "Time"], rows)


def language_model(seeds: list[int]) -> None:
    rows = machine_rows(seeds, mm.language_model)
    print_table(["Machine", "Kneser-Ney", "language_model", "States", "Time"], rows)


if __name__ == "__main__":
    logging.getLogger("mmerge_graph").setLevel(logging.ERROR)
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1], help="of the automata")
    arguments = parse_with_parts(parser, [closed, raw, other, by_dev, machines, language_model])
    for part in arguments.parts:
        part(arguments.seeds)
