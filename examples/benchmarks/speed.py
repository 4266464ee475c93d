"""Speed and memory: the product and its peers, in turns, as whole processes on the same input.

    python examples/benchmarks/speed.py [PART ...]

`wcluster` and `clustercat` are found on PATH, and hmmlearn by import; an absent peer is skipped.
"""

import importlib.util
import math
import os
import shutil
import statistics
import sys
import tempfile
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from itertools import pairwise
from pathlib import Path

from harness import (
    MMERGE,
    Command,
    Run,
    chosen_parts,
    corpus_file,
    in_turns,
    measure,
    print_table,
    run,
)
from synthetic_text import write_text

import mmerge_graph as mm

Row = list[object]
COLUMNS = ["Work", "Program", "Time", "Peak memory", "Result", "Time over ours"]
THREADS = os.cpu_count() or 1

# Timed inside the process and after a first call, which loads the compiled code.
SEARCH_ALONE = """
import sys, time, mmerge_graph as mm
corpus = mm.read_corpus(sys.argv[1])
mm.merge(corpus, start="bigram")
began = time.perf_counter()
mm.merge(corpus, constraints="unigram:12500,none")
print(time.perf_counter() - began)
"""


def row(work: str, program: str, done: Run, result: str = "", ours: Run | None = None) -> Row:
    ratio = f"{done.seconds / ours.seconds:.1f}" if ours and done is not ours else ""
    return [work, program, f"{done.seconds:.2f} s", f"{done.gigabytes:.2f} GB", result, ratio]


def class_quality(text: Path, class_of: Mapping[str, Hashable]) -> float:
    """The training perplexity of the unsmoothed class bigram model, ends counted."""
    words: Counter[str] = Counter()
    edges: Counter[tuple[Hashable, Hashable]] = Counter()
    visits: Counter[Hashable] = Counter()
    for line in text.read_text("utf-8").splitlines():
        classes = [class_of[word] for word in line.split()]
        words.update(line.split())
        visits.update(classes)
        edges.update(pairwise([None, *classes, None]))
    sequences = edges.total() - words.total()

    def entropy(*counts: int) -> float:
        return sum(count * math.log(count) for count in counts)

    total = entropy(*edges.values(), *words.values()) - 2 * entropy(*visits.values())
    return math.exp(-(total - entropy(sequences)) / edges.total())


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
    work: str, text: Path, count: int, peers: list[str], folder: Path
) -> Iterator[Row]:
    ours = [*MMERGE, "merge", text, "--start", "bigram", "--states", count, "--refine"]
    commands: dict[str, Command] = {"mmerge": [*ours, "-o", "classes.json"]}
    outputs = {"mmerge": "classes.json"}
    for peer, threads in (
        (peer, n) for peer in filter(shutil.which, peers) for n in sorted({1, THREADS})
    ):
        name, output = f"{peer}, {threads} thread{'s' * (threads > 1)}", f"{peer}{threads}"
        if peer == "clustercat":
            settings = ["--classes", count, "--min-count", 1, "--threads", threads]
            commands[name], outputs[name] = [peer, "--in", text, *settings, "--out", output], output
        else:
            # wcluster empties its output folder through a shell, so that name stays plain.
            settings = ["--c", count, "--threads", threads, "--output_dir", output]
            commands[name], outputs[name] = [peer, "--text", text, *settings], f"{output}/paths"
    runs = in_turns(commands, folder=folder)
    for name, done in runs.items():
        quality = class_quality(text, classes_in(folder / outputs[name]))
        yield row(work, name, done, f"quality {quality:.2f}", runs["mmerge"])


def classes_100(folder: Path) -> Iterator[Row]:
    text = corpus_file("meetings-large/train.txt")
    yield from word_classes("100 classes", text, 100, ["wcluster", "clustercat"], folder)
    plain = [*MMERGE, "merge", text, "--start", "bigram", "--states", 100, "-o", "classes.json"]
    done = measure(plain, folder=folder)
    quality = class_quality(text, classes_in(folder / "classes.json"))
    yield row("100 classes", "mmerge without --refine", done, f"quality {quality:.2f}")


def classes_1000(folder: Path) -> Iterator[Row]:
    text = corpus_file("meetings-large/train.txt")
    yield from word_classes("1,000 classes", text, 1000, ["wcluster", "clustercat"], folder)


def large_vocabulary(folder: Path) -> Iterator[Row]:
    write_text(text := folder / "synthetic.txt", tokens=2_000_000, types=50_000)
    work = "1,000 classes of 50,000 types (synthetic)"
    yield from word_classes(work, text, 1000, ["clustercat"], folder)


def hidden_markov(folder: Path) -> Iterator[Row]:
    train, test = (corpus_file(f"flights/{part}.closed.txt") for part in ("train", "test"))
    ours = [*MMERGE, "merge", train, "--start", "trigram", "--states", 111, "-o", "hmm.json"]
    commands: dict[str, Command] = {"mmerge": ours}
    if importlib.util.find_spec("hmmlearn"):
        commands["hmmlearn"] = [
            sys.executable,
            Path(__file__).with_name("fit_hmm.py"),
            train,
            test,
            111,
        ]
    runs = in_turns(commands, folder=folder)
    perplexity = mm.evaluate(mm.load(folder / "hmm.json"), test).perplexity
    for name, done in runs.items():
        score = perplexity if name == "mmerge" else float(done.output)
        yield row("111 states", name, done, f"test perplexity {score:.2f}", runs["mmerge"])


def paper(folder: Path) -> Iterator[Row]:
    train, dev, test = (
        corpus_file(f"appointments/{part}.txt") for part in ("train", "dev", "test")
    )
    runs = [run([sys.executable, "-c", SEARCH_ALONE, train]) for _ in range(3)]
    seconds = statistics.median(float(done.output) for done in runs)
    yield row("The paper's first experiment", "search alone", runs[0]._replace(seconds=seconds))
    settings = ["--start", "trivial", "--constraints", "unigram:12500,none", "--dev", dev]
    done = measure([*MMERGE, "merge", train, *settings, "-o", "merged.json"], folder=folder)
    yield row("The paper's first experiment", "mmerge merge --dev", done)
    run([*MMERGE, "ngram", train, "--order", 2, "-o", "bigram.json"], folder)
    for name in ("merged", "bigram"):
        done = measure([*MMERGE, "score", f"{name}.json", test], folder=folder)
        perplexity = mm.evaluate(mm.load(folder / f"{name}.json"), test).perplexity_known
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


def ten_times_the_paper(folder: Path) -> Iterator[Row]:
    tokens = first_tokens(144_000, folder / "part.txt")
    settings = ["--constraints", f"unigram:{tokens - 8000},none", "--exact", "-o", "model.json"]
    done = measure([*MMERGE, "merge", "part.txt", *settings], folder=folder)
    yield row("The same from 144,000 tokens", "mmerge merge --exact", done)


def learning(folder: Path) -> Iterator[Row]:
    text = corpus_file("meetings-large/train.txt")
    done = measure([*MMERGE, "learn", text, "-o", "model.json"], folder=folder)
    states = len(mm.load(folder / "model.json").states)
    yield row("Learning from 474,178 tokens", "mmerge learn", done, f"{states} states")


def starting(folder: Path) -> Iterator[Row]:
    done = measure([sys.executable, "-c", "import mmerge_graph"], 5)
    yield row("Starting", "import mmerge_graph", done)
    yield row("Starting", "mmerge --help", measure([*MMERGE, "--help"], 5))
    (folder / "toy.txt").write_text("a b\na c\na b a c\n")
    train, dev = (corpus_file(f"appointments/{part}.txt") for part in ("train", "dev"))
    for name, words in {
        "mmerge merge, Figure 1": ["merge", "toy.txt"],
        "mmerge merge --dev --refine": ["merge", train, "--dev", dev, "--refine"],
        "mmerge learn": ["learn", train],
    }.items():
        with tempfile.TemporaryDirectory() as cache:
            cold, warm = (run([*MMERGE, *words], folder, NUMBA_CACHE_DIR=cache) for _ in range(2))
        extra = f"{max(cold.seconds - warm.seconds, 0):.1f} s more than the second run"
        yield row("The first run after installing", name, cold, extra)


def main() -> None:
    small = [classes_100, classes_1000, hidden_markov, paper]
    parts = chosen_parts(
        __doc__, [*small, ten_times_the_paper, learning, large_vocabulary, starting]
    )
    sample = corpus_file("flights/dev.txt")
    run([*MMERGE, "merge", sample, "--dev", corpus_file("flights/test.txt"), "--refine"])  # compile
    with tempfile.TemporaryDirectory() as folder:
        print_table(COLUMNS, (line for part in parts for line in part(Path(folder))))


if __name__ == "__main__":
    main()
