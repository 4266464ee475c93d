"""How well `learn_grammar` does on typed sentences, and with trees or word classes.

    python examples/benchmarks/typed_grammars.py [PART ...]

The measures are those of the data folder's ``typed.py`` and ``treebanks.py``. The sentences are
synthetic, and the trees are real. For more treebanks, name CoNLL-U files in TREEBANKS, separated as
in PATH.
"""

import logging
import os
import runpy
import statistics
import sys
import tempfile
import time
from functools import cache, partial
from pathlib import Path

import typed_sets
from harness import MMERGE, chosen_parts, corpus_file, data_folder, measure, print_table

import mmerge_graph as mm


@cache
def shared(file):
    """The names in a file of the data folder, whose modules come before those of this folder."""
    sys.path.insert(0, str(data_folder()))
    return runpy.run_path(str(data_folder() / file))


def own(sets):
    return {name: shared("typed.py")["task"](text, **rules) for name, (text, rules) in sets.items()}


def as_prose(tokens):
    return " ".join(tokens).capitalize() + "."


def judged(task, prose=False, classes=None):
    """Precision, recall and F1 on new sentences, the seconds, and the grammar."""
    found = {}

    def learned(examples):
        began = time.perf_counter()
        grammar = mm.learn_grammar(
            [*map(as_prose, examples)] if prose else examples, classes=classes
        )
        found.update(seconds=time.perf_counter() - began, grammar=grammar)

        def sample(count):
            drawn = mm.sample(grammar, count, seed=0)
            return [[word.lower() for word in one[:-1]] for one in drawn] if prose else drawn

        return sample, lambda one: mm.parse(grammar, as_prose(one) if prose else one).tree

    return *shared("typed.py")["judged"](task, learned), found["seconds"], found["grammar"]


def classes_of(task):
    """The categories of the grammar that was meant, whose alternatives are all single words."""
    rules = task[1].rules
    return {
        name: [side[0] for side in sides]
        for name, sides in rules.items()
        if all(len(side) == 1 and side[0] not in rules for side in sides)
    }


def groups():
    yield "`OPEN`", shared("typed.py")["OPEN"]
    yield "`TASKS`", shared("typed.py")["TASKS"]
    for name in "OPEN", "REPEATED", "OPEN_KEPT_APART", "REPEATED_KEPT_APART":
        yield f"Own, {name.lower().replace('_', ' ')}", own(getattr(typed_sets, name))


def dozens():
    def row(name, tasks):
        plain = [judged(task) for task in tasks.values()]
        prose = [judged(task, prose=True) for task in tasks.values()]
        classed = [judged(task, classes=classes_of(task)) for task in tasks.values()]
        means = (
            f"{statistics.mean(one[2] for one in runs):.2f}" for runs in (plain, prose, classed)
        )
        return [name, len(tasks), *means, f"{max(one[3] for one in plain):.2f} s"]

    mm.learn_grammar(next(groups())[1]["animals"][0])  # The kernels load once.
    columns = ["Sets", "Number", "Mean F1", "As prose", "Given the word classes", "Longest time"]
    print_table(columns, (row(*group) for group in groups()))


def hundreds():
    typed = shared("typed.py")
    sampled = partial(typed["sampled"], typed["ATTACHMENTS"])

    def row(name, task):
        *shares, seconds, grammar = judged(task)
        return [
            name,
            *(f"{one:.2f}" for one in shares),
            len(grammar.rules),
            f"{seconds:.1f} s",
            grammar,
        ]

    def template_row(seed):
        *cells, grammar = row(f"`template` {seed}", typed["template"](seed))
        frame = ["never", "let", "bring", "to"]
        kept = [[w for w in one if w in frame] == frame for one in mm.sample(grammar, 500, seed=0)]
        return [*cells, f"{statistics.mean(kept):.0%}"]

    columns = ["100 sentences", "Precision", "Recall", "F1", "Rules", "Time"]
    print_table(columns, (row(f"`ATTACHMENTS` {seed}", sampled(seed))[:-1] for seed in range(10)))
    print_table([*columns, "Samples that keep the frame"], map(template_row, range(4)))


def trees():
    judge = shared("treebanks.py")
    files = [corpus_file(f"formats/en_{name}.conllu") for name in ("atis-ud-train", "ewt-ud-dev")]
    files += map(Path, filter(None, os.environ.get("TREEBANKS", "").split(os.pathsep)))

    def row(file):
        train, test = judge["split"](judge["trees"](file.read_text(encoding="utf-8")))
        cells = [file.stem, len(train)]
        for given in train, train[:50]:
            grammar = mm.learn_grammar(trees=given)
            scores = mm.evaluate_trees(grammar, test)
            cells += [f"{100 * scores.f1:.1f}", f"{len(grammar.rules)}; {len(grammar.categories)}"]
        return [*cells, f"{100 * scores.right:.0f}"]

    size = "Rules; categories"
    columns = ["Treebank", "Trees", "F1 from all", size, "From 50", size, "Right branching"]
    print_table(columns, map(row, files))


def commands():
    """Whole commands, start-up included."""
    typed, judge = shared("typed.py"), shared("treebanks.py")
    flights = corpus_file("flights/train.txt").read_text().splitlines()[:1000]
    atis = judge["trees"](corpus_file("formats/en_atis-ud-train.conllu").read_text("utf-8"))

    def bracketed(tree):
        return tree if isinstance(tree, str) else f"[{' '.join(map(bracketed, tree))}]"

    attachments = typed["sampled"](typed["ATTACHMENTS"], 0)[0]
    cases = [
        ("A dozen sentences", [], map(" ".join, typed["TASKS"]["garden"][0])),
        ("100 of `ATTACHMENTS`", [], map(" ".join, attachments)),
        ("1,000 of `flights`", [], flights),
        ("800 trees", ["--trees"], map(bracketed, atis[:800])),
    ]

    def row(name, flags, lines):
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder) / "input.txt").write_text("\n".join(lines))
            done = measure([*MMERGE, "grammar", *flags, file])
        return [name, f"{done.seconds:.1f} s", f"{done.gigabytes:.2f} GB"]

    print_table(["`mmerge grammar`", "Time", "Memory"], (row(*case) for case in cases))


if __name__ == "__main__":
    logging.getLogger("mmerge_graph").setLevel(logging.ERROR)
    for part in chosen_parts(__doc__, [dozens, hundreds, trees, commands]):
        part()
