"""How many of a log's odd traces a model still rejects after it has taken in one of them.

    python examples/benchmarks/one_more.py

The traces are DeepLog's, of HDFS; see docs/benchmarks.md. The trace that is added is each of the
20 commonest that the model rejects, and 80 more at random. Its own copies do not count.
"""

import random
import statistics
from collections import Counter

from harness import corpus_file, print_table

import mmerge_graph as mm

COMMONEST, OTHERS, RELEARNED = 20, 80, 10


def traces(name: str) -> list[tuple[str, ...]]:
    return [tuple(line.split()) for line in corpus_file(name).read_text("utf-8").splitlines()]


def rejected(model: mm.MarkovModel, counts: Counter) -> Counter:
    found = mm.surprises(model, [*map(list, counts)])
    outside = (tuple(one.tokens) for one in found if one.fails_at is not None)
    return Counter({trace: counts[trace] for trace in outside})


def row(name: str, models: dict, odd: Counter, old: mm.MarkovModel) -> list[object]:
    shares = [rejected(new, odd).total() / (odd.total() - odd[one]) for one, new in models.items()]
    states = statistics.median(len(new.states) - len(old.states) for new in models.values())
    return [name, len(models), f"{min(shares):.1%}", f"{statistics.median(shares):.1%}", states]


if __name__ == "__main__":
    normal = [*map(list, traces("hdfs/hdfs_train"))]
    model = mm.learn(normal)
    odd = rejected(model, Counter(traces("hdfs/hdfs_test_abnormal")))
    print(f"{len(model.states)} states from {len(normal):,} traces reject {odd.total():,}.\n")
    ranked = [trace for trace, _ in odd.most_common()]
    added = ranked[:COMMONEST] + random.Random(0).sample(ranked[COMMONEST:], OTHERS)
    ways = {
        "`start=`": {one: mm.learn([list(one)], start=model) for one in added},
        "Learning again": {one: mm.learn([*normal, list(one)]) for one in added[:RELEARNED]},
    }
    columns = ["Way", "Trials", "Still rejected, at worst", "Median", "Median of new states"]
    print_table(columns, (row(name, models, odd, model) for name, models in ways.items()))
