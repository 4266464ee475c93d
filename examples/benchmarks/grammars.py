"""How well `learn_grammar` recovers phrase-structure grammars, and what it makes of real text.

    python examples/benchmarks/grammars.py [PART ...]

The grammars' sentences are synthetic. A run is right when 98% of the learned grammar's distinct
samples are grammatical, and it accepts 98% of distinct new sentences.
"""

import math
import os
import runpy
import statistics
import tempfile
import time
from functools import cache, partial
from pathlib import Path

from grammar_peers import PEERS
from harness import MMERGE, chosen_parts, corpus_file, data_folder, print_table, run
from made_up_grammars import DEVELOPMENT, KEPT_APART

import mmerge_graph as mm

SEEDS, ENOUGH = (0, 1, 2), 0.98
COLUMNS = ["Learner", "Right", "Rules, over the true grammar's", "Median", "Longest", "Misses"]


@cache
def judge():
    """The names in the data folder's ``grammars.py``: fifteen grammars, and the measure."""
    return runpy.run_path(str(data_folder() / "grammars.py"))


def outcome(learner, task, seed):
    """Whether a run is right, its share of the true number of rules, and its seconds."""
    found = {}

    def learned(examples):
        began = time.perf_counter()
        grammar = found["grammar"] = learner(examples)
        found["seconds"] = time.perf_counter() - began
        if grammar is None:
            return lambda count: [], lambda tokens: False
        return partial(mm.sample, grammar), lambda tokens: mm.parse(grammar, tokens).tree

    is_right = min(judge()["judged"](task, seed, learned)) >= ENOUGH
    rules = len(found["grammar"].rules) if found["grammar"] else math.inf
    true_rules = sum(len(set(sides)) for sides in task[1].rules.values())
    return is_right, rules / true_rules, found["seconds"]


def row(name, settings, tasks, seeds=SEEDS):
    """A learner's figures, with the best of its settings for each run."""
    runs = {
        f"{title} {seed}": max(
            (outcome(one, task, seed) for one in settings), key=lambda o: (o[0], -o[1])
        )
        for title, task in tasks.items()
        for seed in seeds
    }
    right, rules, seconds = zip(*runs.values(), strict=True)
    misses = [title for title, one in runs.items() if not one[0]]
    return [
        name,
        f"{sum(right)} of {len(runs)}",
        f"{statistics.median(rules):.2f}",
        f"{statistics.median(seconds):.1f} s",
        f"{max(seconds):.1f} s",
        ", ".join(misses) if len(misses) < 8 else "",
    ]


def recover(tasks):
    print_table(COLUMNS, [row("`learn_grammar`", [mm.learn_grammar], tasks)])


def made_up(grammars):
    return {name: (n, judge()["Grammar"](**rules)) for name, (n, rules) in grammars.items()}


def textbook():
    recover(judge()["TASKS"])


def development():
    recover(made_up(DEVELOPMENT))


def kept_apart():
    recover(made_up(KEPT_APART))


def peers():
    """ADIOS and GITTA on the textbook grammars. GITTA is slow, so it gets one seed."""
    for name, (variable, settings) in PEERS.items():
        if variable in os.environ:
            seeds = SEEDS[:1] if name == "GITTA" else SEEDS
            print_table(COLUMNS, [row(name, settings, judge()["TASKS"], seeds)])
        else:
            print(f"{name} is skipped: set {variable} (see grammar_peers.py).\n")


def treebank():
    """Each sentence's words, its tags, and the spans of its dependency subtrees."""
    text = corpus_file("formats/en_atis-ud-train.conllu").read_text(encoding="utf-8")
    for block in text.strip().split("\n\n"):
        rows = [line.split("\t") for line in block.splitlines() if line.split("\t")[0].isdigit()]
        below = [[place] for place in range(len(rows))]
        for place in range(len(rows)):
            head = place
            while (head := int(rows[head][6]) - 1) >= 0:
                below[head].append(place)
        spans = {(min(places), max(places) + 1) for places in below}
        yield [one[1].lower() for one in rows], [one[3] for one in rows], spans


def crossing(bracketings):
    """The share of brackets that cross a subtree, without those of one word or of all."""
    crosses = [
        any(begin < left < end < right or left < begin < right < end for left, right in subtrees)
        for length, brackets, subtrees in bracketings
        for begin, end in brackets
        if 1 < end - begin < length
    ]
    return f"{statistics.mean(crosses):.1%} of {len(crosses):,}"


def real_row(name, train, test, subtrees):
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "train.txt").write_text("\n".join(map(" ".join, train)))
        done = run([*MMERGE, "grammar", file, "-o", saved := Path(folder) / "grammar.json"])
        grammar = mm.load(saved)
    flat = mm.learn(train)
    trees = [mm.parse(grammar, one).tree for one in test]
    parsed = [three for three in zip(map(len, test), trees, subtrees, strict=True) if three[1]]
    ours = [(n, {span for _, span in tree.nodes("span")}, gold) for n, tree, gold in parsed]
    right = [(n, [(begin, n) for begin in range(n)], gold) for n, _, gold in parsed]
    accepted = statistics.mean(mm.log_probability(flat, one) > -math.inf for one in test)
    return [
        name,
        f"{done.seconds:.0f} s, {done.gigabytes:.2f} GB",
        f"{len(grammar.rules)} in {len(grammar.categories)}",
        "; ".join(f"{mm.evaluate(model, test).perplexity:.2f}" for model in (grammar, flat)),
        f"{len(parsed) / len(test):.1%}; {accepted:.1%}",
        f"{crossing(ours)}; {crossing(right)}",
    ]


def real_text():
    """The `flights` corpus, which is cut from the treebank in order, and its tags."""
    train, dev, test = (
        [
            line.split()
            for line in corpus_file(f"flights/{part}.closed.txt").read_text().splitlines()
        ]
        for part in ("train", "dev", "test")
    )
    _, tags, subtrees = zip(*treebank(), strict=True)
    tested = slice(len(train) + len(dev), len(train) + len(dev) + len(test))
    if list(map(len, test)) != list(map(len, tags[tested])):
        raise SystemExit("flights/test.closed.txt does not line up with the treebank.")
    cases = [("words", train, test), ("tags", tags[: len(train)], tags[tested])]
    columns = ["`flights`", "Command", "Rules in categories", "Perplexity; `learn`'s"]
    columns += ["Coverage; `learn`'s", "Crossing brackets; right-branching"]
    print_table(columns, (real_row(*case, subtrees[tested]) for case in cases))


if __name__ == "__main__":
    for part in chosen_parts(__doc__, [textbook, kept_apart, development, real_text, peers]):
        part()
