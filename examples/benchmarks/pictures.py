"""How long pictures, differences and the report take as whole processes, and their sizes."""

import json
import random
import tempfile
from collections.abc import Iterator
from datetime import date
from itertools import combinations
from pathlib import Path

from harness import MMERGE, chosen_parts, corpus_file, measure, print_table, run

import mmerge_graph as mm


def pictures(folder: Path) -> Iterator[list[str]]:
    flights, large, train, dev = (
        corpus_file(f"{name}.txt")
        for name in (
            "flights/train",
            "meetings-large/train",
            "appointments/train",
            "appointments/dev",
        )
    )
    for words in (
        ["merge", flights, "--start", "trigram", "--states", 111, "-o", "flights.json"],
        ["ngram", large, "--order", 2, "-o", "bigram.json"],
        ["merge", train, "--dev", dev, "--history", "run.json"],
    ):
        run([*MMERGE, *words], folder)
    for work, words, output in [
        ("111 states of flights", ["draw", "flights.json"], "flights.png"),
        ("The bigram graph of meetings-large", ["draw", "bigram.json"], "bigram.svg"),
        ("Stages of appointments", ["draw", "run.json"], "stages.svg"),
        ("Curves of appointments", ["draw", "run.json", "--view", "curves"], "curves.svg"),
        ("The report on appointments, merging included", ["report", train], "report.html"),
        ("The report on flights, 30 states", ["report", flights, "--states", 30], "flights.html"),
        ("The last merges of appointments in motion", ["draw", "run.json"], "run.gif"),
    ]:
        done = measure([*MMERGE, *words, "-o", output], folder=folder)
        yield [work, f"{done.seconds:.1f} s", f"{(folder / output).stat().st_size / 1e6:.2f} MB"]


def animations(folder: Path) -> Iterator[list[str]]:
    dates = ["2024-03-15", "1999-12-01", "2007-06-28", "1985-10-09", "2031-01-22", "1968-07-30"]
    for work, history in [
        ("Ten copies of two sequences, as a GIF", mm.merge(["a b", "a c"] * 10, states=2)),
        ("Six dates, as a GIF", mm.retrace(mm.learn(dates), dates)),
    ]:
        mm.save(history, folder / "toy.json")
        done = measure([*MMERGE, "draw", "toy.json", "-o", "toy.gif"], folder=folder)
        size = (folder / "toy.gif").stat().st_size
        yield [work, f"{done.seconds:.1f} s", f"{size / 1e6:.2f} MB"]


def differences(folder: Path) -> Iterator[list[str]]:
    flights = corpus_file("flights/train.txt")
    run([*MMERGE, "ngram", flights, "--order", 2, "-o", "2.json"], folder)
    run([*MMERGE, "ngram", flights, "--order", 3, "-o", "3.json"], folder)
    run([*MMERGE, "merge", flights, "--start", "trigram", "--states", 111, "-o", "m.json"], folder)
    for work, models in [
        ("The difference of the bigram and trigram graphs of flights", ["2.json", "3.json"]),
        ("The difference of its 111 states and its trigram graph", ["m.json", "3.json"]),
    ]:
        done = measure([*MMERGE, "diff", *models, "--json"], folder=folder)
        kind = "estimated" if json.loads(done.output)["estimates"] else "exact"
        yield [f"{work} ({kind})", f"{done.seconds:.1f} s", ""]


def labels(_folder: Path) -> Iterator[list[str]]:
    crowded = 0
    for seed in range(100, 130):
        days = random.Random(seed).sample(range(715_000, 745_000), 6)
        graph = mm.to_pydot(mm.ngram_model([list(str(date.fromordinal(n))) for n in days], 2))
        places = [place.strip('"') for edge in graph.get_edges() if (place := edge.get("lp"))]
        points = [complex(*map(float, place.split(","))) for place in places]
        # A probability such as 0.25 is 26 points wide and 12 high.
        gaps = (a - b for a, b in combinations(points, 2))
        crowded += any(abs(gap.real) < 26 and abs(gap.imag) < 12 for gap in gaps)
    yield [
        f"Bigram graphs of six random dates in which edge labels overlap: {crowded} of 30",
        "",
        "",
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        parts = chosen_parts(__doc__, [pictures, animations, differences, labels])
        print_table(["Work", "Time", "File"], (r for part in parts for r in part(Path(scratch))))
