"""The paper's experiments, on any corpus
======================================

Both experiments of Brants (1996), with its Figures 2 to 4, its Table 1 and the count of pairs that
a constraint saves, under additive and under Kneser-Ney smoothing, and a re-estimated graph of the
paper's size::

    python examples/paper_experiments.py FOLDER -o OUTPUT

FOLDER holds ``train.txt``, ``dev.txt`` (the paper's test part) and ``test.txt`` (its additional
test part). Without it, the script takes the synthetic dialogues in ``examples/data``.
"""

import argparse
import math
from collections import Counter
from pathlib import Path

from matplotlib.figure import Figure

import mmerge_graph as mm

# The paper drops its constraint after 12,500 merges of 14,421 states.
CONSTRAINED_SHARE = 12_500 / 14_421


def count_pairs(train: mm.Corpus) -> None:
    frequencies = Counter(token for tokens in train for token in tokens)
    free = math.comb(frequencies.total(), 2)
    allowed = sum(math.comb(count, 2) for count in frequencies.values())
    print(f"First merges to test: {free:,} with no constraint, {allowed:,} with the unigram one,")
    print(f"fewer by a factor of {free / max(allowed, 1):,.0f}.")


def describe_start(history: mm.History) -> None:
    free = next((n for n, step in enumerate(history.steps) if step.loss > 0), len(history.steps))
    gains = sum(step.loss < 0 for step in history.steps)
    print(f"The first {free:,} merges lose nothing. In the whole run, {gains:,} merges gain.")


def table_1(models: dict[str, mm.MarkovModel], corpora: list[mm.Corpus], smoothing: str) -> None:
    print(f"\nLog perplexity with {smoothing} smoothing\n")
    print("| Model | States | Training | Dev | Test | Test perplexity, known tokens |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, model in models.items():
        training = mm.evaluate(model, corpora[0], smoothing=None)
        dev, test = (mm.evaluate(model, corpus, smoothing=smoothing) for corpus in corpora[1:])
        figures = [scores.log_perplexity for scores in (training, dev, test)]
        cells = " | ".join(f"{figure:.2f}" for figure in [*figures, test.perplexity_known])
        print(f"| {name} | {len(model.states):,} | {cells} |")


def figure_4(first: mm.History, second: mm.History, tokens: int, path: Path) -> None:
    """The run from the bigram model, over the first experiment's thin lines."""
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    training, held_out = figure.subplots(1, 2, sharex=True)
    for history, name, style in [
        (first, "from the trivial model", {"color": "#555555", "linewidth": 0.9}),
        (second, "from the bigram model", {"color": "#0b5a9d", "linewidth": 2.4}),
    ]:
        sizes = range(len(history.steps), 0, -1)
        scores = [-step.log_likelihood / math.log(10) / tokens for step in history.steps]
        training.plot(sizes, scores, label=name, **style)
        dev = history.dev_scores
        held_out.plot(list(dev), [scores.log_perplexity for scores in dev.values()], **style)
    bigram_size = max(second.dev_scores)
    held_out.axhline(second.dev_scores[bigram_size].log_perplexity, color="#555555", linestyle=":")
    held_out.plot(bigram_size, second.dev_scores[bigram_size].log_perplexity, "ko", mfc="white")
    for axes, title in [(training, "Training part"), (held_out, "Held-out part")]:
        axes.set(title=title, xlabel="States", ylabel="Log perplexity", xscale="log")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.spines[["top", "right"]].set_visible(False)
    training.invert_xaxis()
    training.legend(frameon=False)
    figure.savefig(path, dpi=130)


def main() -> None:
    parser = argparse.ArgumentParser(description="Repeat the experiments of Brants (1996).")
    parser.add_argument("folder", type=Path, nargs="?", default=Path(__file__).parent / "data")
    parser.add_argument("-o", "--output", type=Path, default=Path("paper-experiments"))
    arguments = parser.parse_args()
    corpora = [
        mm.read_corpus(arguments.folder / f"{part}.txt") for part in ("train", "dev", "test")
    ]
    train, dev, _ = corpora
    tokens = sum(map(len, train))
    cascade = f"unigram:{round(round(tokens * CONSTRAINED_SHARE), -2)},none"
    print(f"{tokens:,} training tokens; constraints {cascade}.")
    count_pairs(train)

    arguments.output.mkdir(exist_ok=True)
    for smoothing in ("additive", "kneser-ney"):
        first = mm.merge(train, constraints=cascade, dev=dev, smoothing=smoothing)
        second = mm.merge(train, start="bigram", constraints="none", dev=dev, smoothing=smoothing)
        models = {
            "(a) bigram": mm.ngram_model(train, 2),
            "(b) merged from the trivial model": first.model,
            "(c) merged from the bigram model": second.model,
        }
        if len(second.steps) >= 111:
            models["(b) at the paper's size"] = first.at(states=111)
        if len(second.steps) >= 111 and smoothing == "kneser-ney":
            models["learned at that size"] = mm.learn(train, states=111)
            models["learned and re-estimated"] = mm.learn(train, states=111, reestimate=True)
        table_1(models, corpora, smoothing)
        mm.draw(first, arguments.output / f"figures-2-3-{smoothing}.png", view="curves")
        figure_4(first, second, tokens, arguments.output / f"figure-4-{smoothing}.png")
    print()
    describe_start(first)
    print(f"The figures are in {arguments.output}.")


if __name__ == "__main__":
    try:
        main()
    except mm.MergeError as error:
        raise SystemExit(error) from None
