"""Speed and memory: the product and its peers, in turns, as whole processes on the same input.

    python examples/benchmarks/speed.py [PART ...] [--repeats N] [--peers NAME,NAME]

`wcluster` and `clustercat` are found on PATH, and hmmlearn by import; an absent peer is skipped.
`MMERGE_EARLIER` names a checkout of an earlier commit, for the part `earlier`.
"""

import argparse
import importlib.util
import math
import os
import shutil
import statistics
import sys
import tempfile
from collections.abc import Hashable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from harness import (
    MMERGE,
    Command,
    Run,
    corpus_file,
    in_turns,
    measure,
    parse_with_parts,
    print_table,
    run,
)
from synthetic_text import write_text

import mmerge_graph as mm

Row = list[object]
COLUMNS = ["Work", "Program", "Time", "CPU time", "Peak memory", "Result", "Time over ours"]
PEERS = "clustercat,wcluster,hmmlearn"
THREADS = os.cpu_count() or 1
OURS = "mmerge --memory 0.02"

# Timed inside the process and after a first call, which loads the compiled code.
SEARCH_ALONE = """
import sys, time, mmerge_graph as mm
corpus = mm.read_corpus(sys.argv[1])
mm.merge(corpus, start="bigram")
began, cpu = time.perf_counter(), time.process_time()
mm.merge(corpus, constraints="unigram:12500,none")
print(time.perf_counter() - began, time.process_time() - cpu)
"""


class Bench(NamedTuple):
    """Where programs run, how often, and which peers."""

    folder: Path
    repeats: int
    peers: list[str]

    def measure(self, *words: str | Path | int) -> Run:
        return measure([*MMERGE, *words], self.repeats, self.folder)


def row(work: str, program: str, done: Run, result: str = "", ours: Run | None = None) -> Row:
    ratio = f"{done.seconds / ours.seconds:.1f}" if ours and done is not ours else ""
    times = [f"{seconds:.2f} s" for seconds in (done.seconds, done.cpu_seconds)]
    return [work, program, *times, f"{done.gigabytes:.2f} GB", result, ratio]


def class_quality(corpus: mm.Corpus, class_of: Mapping[str, Hashable]) -> float:
    """The training perplexity of the unsmoothed class bigram model, ends counted."""
    numbers = np.unique([class_of[word] for word in corpus.vocabulary], return_inverse=True)[1]
    classes = np.append(numbers + 1, 0)[corpus.stream]  # Ends are a word, in a class of its own.
    edges = np.roll(classes, 1) * (classes.max() + 1) + classes

    def entropy(items: np.ndarray) -> float:
        counts = np.unique_counts(items).counts
        return float(counts @ np.log(counts))

    total = entropy(edges) + entropy(corpus.stream) - 2 * entropy(classes)
    return math.exp(-total / len(classes))


def classes_in(file: Path) -> dict[str, Hashable]:
    """Each word's class, from any of the three programs' files."""
    if file.suffix == ".json":
        words = mm.categories(mm.load(file)).words
        return {word: state for state in words for word in words[state]}
    rows = [line.split("\t") for line in file.read_text("utf-8").splitlines()]
    return (
        {row[1]: row[0] for row in rows}
        if file.name == "paths"
        else {row[0]: row[1] for row in rows}
    )


def word_classes(
    bench: Bench, work: str, text: Path, count: int, *, is_small: bool
) -> Iterator[Row]:
    """On a small text, also the exact search and the slow peer."""
    ours = [*MMERGE, "merge", text, "--start", "bigram", "--states", count, "--refine"]
    runs: dict[str, tuple[Command, str]] = {
        OURS: ([*ours, "--memory", "0.02", "-o", "classes.json"], "classes.json")
    }
    if is_small:
        runs["mmerge, exact"] = [*ours, "--exact", "-o", "exact.json"], "exact.json"
    peers = set(filter(shutil.which, bench.peers))
    if "clustercat" in peers:
        settings = ["--classes", count, "--min-count", 1, "--threads", THREADS, "--out", "cat"]
        runs["clustercat"] = ["clustercat", "--in", text, *settings], "cat"
    if "wcluster" in peers and is_small:
        # wcluster empties its output folder through a shell, so that name stays plain.
        settings = ["--c", count, "--threads", THREADS, "--output_dir", "brown"]
        runs["wcluster"] = ["wcluster", "--text", text, *settings], "brown/paths"
    done = in_turns({name: runs[name][0] for name in runs}, bench.repeats, bench.folder)
    corpus = mm.read_corpus(text)
    for name, (_, output) in runs.items():
        quality = class_quality(corpus, classes_in(bench.folder / output))
        yield row(work, name, done[name], f"quality {quality:.2f}", done[OURS])


def meetings(bench: Bench, count: int) -> Iterator[Row]:
    # A peer may write beside its input.
    text = shutil.copyfile(corpus_file("meetings-large/train.txt"), bench.folder / "meetings.txt")
    return word_classes(bench, f"{count:,} classes of meetings-large", text, count, is_small=True)


def synthetic(bench: Bench, millions: int) -> Iterator[Row]:
    write_text(text := bench.folder / "synthetic.txt", tokens=millions * 10**6, types=50_000)
    work = f"1,000 classes of {millions} million tokens (synthetic)"
    return word_classes(bench, work, text, 1000, is_small=False)


def classes_100(bench: Bench) -> Iterator[Row]:
    return meetings(bench, 100)


def classes_1000(bench: Bench) -> Iterator[Row]:
    return meetings(bench, 1000)


def two_million(bench: Bench) -> Iterator[Row]:
    return synthetic(bench, 2)


def twenty_million(bench: Bench) -> Iterator[Row]:
    return synthetic(bench, 20)


def hidden_markov(bench: Bench) -> Iterator[Row]:
    train, test = (corpus_file(f"flights/{part}.closed.txt") for part in ("train", "test"))
    ours = [*MMERGE, "merge", train, "--start", "trigram", "--states", 111, "-o", "hmm.json"]
    commands: dict[str, Command] = {"mmerge": ours}
    if "hmmlearn" in bench.peers and importlib.util.find_spec("hmmlearn"):
        commands["hmmlearn"] = [
            sys.executable,
            Path(__file__).with_name("fit_hmm.py"),
            train,
            test,
            111,
        ]
    runs = in_turns(commands, bench.repeats, bench.folder)
    perplexity = mm.evaluate(mm.load(bench.folder / "hmm.json"), test).perplexity
    for name, done in runs.items():
        score = perplexity if name == "mmerge" else float(done.output)
        yield row("111 states", name, done, f"test perplexity {score:.2f}", runs["mmerge"])


def paper(bench: Bench) -> Iterator[Row]:
    train, dev, test = (
        corpus_file(f"appointments/{part}.txt") for part in ("train", "dev", "test")
    )
    runs = [run([sys.executable, "-c", SEARCH_ALONE, train]) for _ in range(bench.repeats)]
    seconds, cpu = statistics.median_low(tuple(map(float, done.output.split())) for done in runs)
    yield row(
        "The paper's first experiment",
        "search alone",
        runs[0]._replace(seconds=seconds, cpu_seconds=cpu),
    )
    settings = ["--start", "trivial", "--constraints", "unigram:12500,none", "--dev", dev]
    done = bench.measure("merge", train, *settings, "-o", "merged.json")
    yield row("The paper's first experiment", "mmerge merge --dev", done)
    run([*MMERGE, "ngram", train, "--order", 2, "-o", "bigram.json"], bench.folder)
    for name in ("merged", "bigram"):
        done = bench.measure("score", f"{name}.json", test)
        perplexity = mm.evaluate(mm.load(bench.folder / f"{name}.json"), test).perplexity_known
        yield row(f"Scoring the {name} model", "mmerge score", done, f"perplexity {perplexity:.2f}")


def first_tokens(count: int, path: Path) -> int:
    """Write the lines that hold the first tokens of meetings-large, and return their number."""
    lines, tokens = [], 0
    for line in corpus_file("meetings-large/train.txt").read_text("utf-8").splitlines():
        if tokens < count:
            lines.append(line)
            tokens += len(line.split())
    path.write_text("\n".join(lines), "utf-8")
    return tokens


def ten_times_the_paper(bench: Bench) -> Iterator[Row]:
    tokens = first_tokens(144_000, bench.folder / "part.txt")
    settings = ["--constraints", f"unigram:{tokens - 8000},none", "--exact", "-o", "model.json"]
    done = bench.measure("merge", "part.txt", *settings)
    yield row("The same from 144,000 tokens", "mmerge merge --exact", done)


def learning(bench: Bench) -> Iterator[Row]:
    text = corpus_file("meetings-large/train.txt")
    done = bench.measure("learn", text, "-o", "model.json")
    states = len(mm.load(bench.folder / "model.json").states)
    yield row("Learning from 474,178 tokens", "mmerge learn", done, f"{states} states")


def earlier(bench: Bench) -> Iterator[Row]:
    """Everyday commands, here and in an earlier checkout."""
    if not (checkout := os.environ.get("MMERGE_EARLIER")):
        return
    theirs = ["env", f"PYTHONPATH={Path(checkout).resolve()}", *MMERGE]
    for work, words in {
        "learn, finch-normal": ["learn", corpus_file("behaviour/finch-normal.txt")],
        "learn, sepsis": ["learn", corpus_file("formats/sepsis.csv")],
        "report, flights": [
            "report",
            corpus_file("flights/train.txt"),
            "--states",
            30,
            "-o",
            "r.html",
        ],
    }.items():
        commands = {"mmerge": [*MMERGE, *words], "earlier": [*theirs, *words]}
        in_turns(commands, 1, bench.folder)  # compile
        runs = in_turns(commands, bench.repeats, bench.folder)
        yield from (row(work, name, done, "", runs["mmerge"]) for name, done in runs.items())


def starting(bench: Bench) -> Iterator[Row]:
    done = measure([sys.executable, "-c", "import mmerge_graph"], bench.repeats)
    yield row("Starting", "import mmerge_graph", done)
    yield row("Starting", "mmerge --help", bench.measure("--help"))


def first_run(bench: Bench) -> Iterator[Row]:
    (bench.folder / "toy.txt").write_text("a b\na c\na b a c\n")
    train, dev = (corpus_file(f"appointments/{part}.txt") for part in ("train", "dev"))
    for name, words in {
        "mmerge merge, Figure 1": ["merge", "toy.txt"],
        "mmerge merge --dev --refine": ["merge", train, "--dev", dev, "--refine"],
        "mmerge learn": ["learn", train],
        "mmerge demo": ["demo"],
    }.items():
        pairs = []
        for _ in range(bench.repeats):
            with tempfile.TemporaryDirectory() as cache:
                command = [*MMERGE, *words]
                pairs.append([run(command, bench.folder, MMERGE_CACHE_DIR=cache) for _ in range(2)])
        cold = statistics.median_low(cold for cold, _ in pairs)
        extra = statistics.median(cold.seconds - warm.seconds for cold, warm in pairs)
        result = f"{extra:.1f} s more than the second run"
        yield row("The first run after installing", name, cold, result)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=3, metavar="N", help="(default: 3)")
    parser.add_argument("--peers", default=PEERS, help="(default: %(default)s; or none)")
    classes = [classes_100, classes_1000, two_million, twenty_million]
    others = [hidden_markov, paper, ten_times_the_paper, learning, earlier, starting]
    arguments = parse_with_parts(parser, [first_run, *classes, *others])
    sample, dev = corpus_file("flights/train.txt"), corpus_file("flights/dev.txt")
    run([*MMERGE, "merge", sample, "--dev", dev, "--refine"])  # compile
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.repeats, arguments.peers.split(","))
        print_table(COLUMNS, (line for part in arguments.parts for line in part(bench)))


if __name__ == "__main__":
    main()
