"""Draw the paper's Figure 1, learn a pattern of dates, and merge dialogues as in its Table 1."""

import argparse
import math
import random
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from fractions import Fraction
from pathlib import Path

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.files import check_writable, write_file
from mmerge_graph.cli.model_view import show_model
from mmerge_graph.cli.output import print_table, say
from mmerge_graph.corpus.read import read_corpus
from mmerge_graph.corpus.synthetic import appointment_dialogues
from mmerge_graph.drawing.draw import draw
from mmerge_graph.induction.learn import learn
from mmerge_graph.language.regex import to_regex
from mmerge_graph.merging.history import History
from mmerge_graph.merging.merge import merge
from mmerge_graph.model.starts import ngram_model
from mmerge_graph.pages.report import report_page
from mmerge_graph.saving.files import save
from mmerge_graph.scoring.evaluation import evaluate
from mmerge_graph.scoring.prediction import log_probability

_FIGURE_1 = ["a b", "a c", "a b a c"]
_FIGURE_1_SIZES = [8, 7, 4, 3, 2]
_REPORT_STAGES = 10
_DIALOGUES = {"train": 50, "dev": 20, "test": 100}
_DATES = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", default="mmerge-demo", metavar="FOLDER", help="(default: %(default)s)"
    )


def run(arguments: argparse.Namespace) -> None:
    folder = Path(arguments.output)
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise MergeError(f"Cannot make {folder}: {error.strerror}. Name another with -o.") from None
    check_writable(folder / "report.html")
    # A first merge waits for LLVM, and a picture for Graphviz. Neither holds the other up.
    with ThreadPoolExecutor(1) as thread:
        merging = thread.submit(_merged_dialogues, folder)
        _figure_1(folder)
        _dates(folder)
        history = merging.result()
    _table_1(folder, history)
    save(history.model, folder / "model.json")
    draw(history.model, folder / "model.svg")
    draw(history, folder / "curves.svg", view="curves")
    write_file(folder / "report.html", report_page(history, _REPORT_STAGES))
    say()
    say(f"The pictures, the corpus and the model are in {folder}.")
    say(f"Open {folder / 'report.html'} in a browser to explore the run.", "bold")


def _figure_1(folder: Path) -> None:
    history = merge(_FIGURE_1, states=_FIGURE_1_SIZES[-1])
    rows = []
    for letter, size in zip("abcde", _FIGURE_1_SIZES, strict=True):
        stage = history.at(size)
        probability = math.exp(sum(log_probability(stage, line) for line in _FIGURE_1))
        rows.append((letter, size, str(Fraction(probability).limit_denominator()), to_regex(stage)))
    columns = ["Stage", "States", "Corpus probability", "Language"]
    print_table("The paper's Figure 1: merging ab, ac and abac", columns, rows)
    for ending in ("svg", "png"):
        draw(history, folder / f"figure-1.{ending}", stages=_FIGURE_1_SIZES)
    say(f"Drawn in {folder / 'figure-1.svg'}")
    say()


def _dates(folder: Path) -> None:
    rng = random.Random(0)
    days = [date(1900, 1, 1) + timedelta(int(50_000 * rng.random())) for _ in range(_DATES)]
    write_file(folder / "dates.txt", "".join(f"{day}\n" for day in days))
    model = learn(read_corpus(folder / "dates.txt", tokens="characters"))
    draw(model, folder / "dates.svg")
    say(f"A pattern, from {_DATES} random dates such as {days[0]}", "bold")
    say(to_regex(model))
    say(f"Drawn in {folder / 'dates.svg'}")
    say()


def _merged_dialogues(folder: Path) -> History:
    for seed, (part, count) in enumerate(_DIALOGUES.items()):
        write_file(folder / f"{part}.txt", "\n".join(appointment_dialogues(count, seed)) + "\n")
    return merge(folder / "train.txt", dev=folder / "dev.txt")


def _table_1(folder: Path, history: History) -> None:
    train, dev, test = (folder / f"{part}.txt" for part in _DIALOGUES)
    models = {
        "bigram": ngram_model(train, 2),
        "merged from the trivial model": history.model,
        "merged from the bigram model": merge(train, start="bigram", dev=dev).model,
    }
    scores = {name: evaluate(model, test) for name, model in models.items()}
    print_table(
        f"Like its Table 1: {history.tree.start.token_count:,} tokens of synthetic dialogues",
        ["Model", "States", "Test perplexity", "Log perplexity"],
        [
            (name, len(model.states), scores[name].perplexity, scores[name].log_perplexity)
            for name, model in models.items()
        ],
    )
    say()
    show_model(history.model, limit=10)
