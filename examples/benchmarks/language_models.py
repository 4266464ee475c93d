"""The language model's test perplexity, over that of Kneser-Ney at its best order.

    python examples/benchmarks/language_models.py [PART ...]

The baseline's order is the best on the test file itself, which favours it. Unknown tokens are left
out. The language model is tuned on dev, so the baseline is also given dev to train on.
"""

import logging
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from extreme_languages import inflected, repetitive
from harness import MMERGE, chosen_parts, corpus_file, print_table, run

import mmerge_graph as mm
from mmerge_graph.corpus.corpus import encode

Row = list[object]
COLUMNS = ["Corpus", "Ours", "Kneser-Ney (order)", "Ratio", "With dev in its training", "Training"]
CORPORA = "appointments", "flights", "meetings", "web"
ORDERS = 2, 3, 4, 5, 6, 8, 12


def perplexity(predictor: mm.Predictor, test: mm.Corpus, known: np.ndarray) -> float:
    """Over the same positions for every predictor, even one that knows more tokens."""
    scores = predictor.log_probabilities(encode(test.sequences, predictor.index))
    return float(np.exp(-scores[known].mean()))


def row(name: str, files: list[Path]) -> Row:
    train, dev, test = map(mm.read_corpus, files)
    with tempfile.TemporaryDirectory() as folder:
        done = run([*MMERGE, "lm", files[0], "--dev", files[1], "-o", "lm.json"], Path(folder))
        model = mm.load(Path(folder, "lm.json"))
    known = encode(test.sequences, model.index) <= len(model.vocabulary)
    ours = mm.evaluate(model, test).perplexity_known
    (theirs, order), (with_dev, _) = (
        min((perplexity(mm.kneser_ney(corpus, order), test, known), order) for order in ORDERS)
        for corpus in (train, [*train, *dev])
    )
    ratios = (round(ours / baseline, 3) for baseline in (theirs, with_dev))
    cost = f"{done.seconds:.0f} s ({done.cpu_seconds:.0f} s of CPU), {done.gigabytes:.1f} GB"
    return [name, f"{ours:.2f}", f"{theirs:.2f} ({order})", *ratios, cost]


def real(name: str, ending: str = "txt") -> list[Path]:
    return [corpus_file(f"{name}/{part}.{ending}") for part in ("train", "dev", "test")]


def closed() -> Iterator[Row]:
    rows = []
    for name in CORPORA:
        rows.append(row(f"{name}, closed", real(name, "closed.txt")))
        yield rows[-1]
    means = (statistics.geometric_mean(line[column] for line in rows) for column in (3, 4))
    yield ["Geometric mean of those four", "", "", *(f"{mean:.3f}" for mean in means), ""]


def raw() -> Iterator[Row]:
    return (row(name, real(name)) for name in CORPORA)


def large() -> Iterator[Row]:
    yield row("meetings-large", real("meetings-large"))


def synthetic() -> Iterator[Row]:
    for language in repetitive, inflected:
        lines = list(map(" ".join, language(3000, seed=100)))
        parts = {"train": lines[:1600], "dev": lines[1600:1900], "test": lines[1900:]}
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, f"{part}.txt") for part in parts]
            for file, part in zip(files, parts.values(), strict=True):
                file.write_text("\n".join(part))
            yield row(f"{language.__name__} (synthetic)", files)


if __name__ == "__main__":
    logging.getLogger("mmerge_graph").setLevel(logging.ERROR)
    parts = chosen_parts(__doc__, [closed, raw, synthetic, large])
    with tempfile.TemporaryDirectory() as scratch:  # so that no row pays for compiling
        run([*MMERGE, "lm", corpus_file("flights/dev.txt"), "-o", "lm.json"], Path(scratch))
    print_table(COLUMNS, (line for part in parts for line in part()))
