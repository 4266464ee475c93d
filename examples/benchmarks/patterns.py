"""How often `learn` finds the pattern of some values, beside its peers.

    python examples/benchmarks/patterns.py [PART ...]

rexpy (tdda) and grex are found by import, with rstr to sample them. An absent peer is skipped.
"""

import contextlib
import logging
import random
import re
import statistics
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from ipaddress import IPv4Address
from itertools import product

import pattern_peers
from columns import columns, shape_of
from formats import DEVELOPMENT, HELD_OUT, SPELLINGS, Format, moment, number, several
from harness import chosen_parts, data_folder, print_table
from pattern_peers import Case

COLUMNS = ["Work", "Ours", "Peer", "Notes"]
Row = list[object]


def judged(work: str, cases: list[Case], enough: float = pattern_peers.ENOUGH) -> Row:
    """How many patterns are right, ours and each peer's at its best setting for these cases."""

    def right(outcomes: list[pattern_peers.Outcome]) -> int:
        return sum(one.share >= enough for one in outcomes)

    ours, peers = [*map(pattern_peers.ours, cases)], []
    for name, settings in pattern_peers.installed().items():
        counts = {setting: right([*map(learner, cases)]) for setting, learner in settings.items()}
        best = max(counts, key=counts.__getitem__)
        peers.append(f"{name} {counts[best]} ({best})")
    # The first run is no measure of the longest, since it loads the kernels.
    seconds = [one.seconds for one in ours]
    notes = f"median {statistics.median(seconds):.2f} s, longest {max(seconds[1:]):.2f} s"
    misses = Counter(case.name for case, one in zip(cases, ours, strict=True) if one.share < enough)
    if misses:
        notes += "; missed " + ", ".join(f"{name} {count}" for name, count in misses.items())
    return [work, f"{right(ours)} of {len(cases)}", ", ".join(peers), notes]


def made_up(name: str, kind: Format, seed: int) -> Case:
    rng = random.Random(f"report {name} {seed}")
    values = [kind.make(rng) for _ in range(kind.examples + pattern_peers.TRIES)]
    shape = re.compile(kind.shape).fullmatch
    return Case(name, values[: kind.examples], values[kind.examples :], shape)


def made_up_formats() -> Iterator[Row]:
    for work, kinds, seeds in ("held out", HELD_OUT, 3), ("developed on", DEVELOPMENT, 1):
        cases = [made_up(name, kinds[name], seed) for name in kinds for seed in range(seeds)]
        yield judged(f"{len(kinds)} made-up formats, {work}", cases)


def real_columns() -> Iterator[Row]:
    """Each folder in ``tables/`` of the data folder is one row."""
    for folder in sorted(data_folder().glob("tables/*/")):
        cases = []
        for (name, values), seed in product(columns(folder), range(3)):
            drawn = random.Random(f"report {name} {seed}").sample(values, len(values))
            cases.append(Case(name, drawn[:30], drawn[30:1030], shape_of(values)))
        yield judged(f"{len(cases) // 3} real columns of 30 values, {folder.name}", cases)


def is_possible(spelling: str | None, text: str) -> bool:
    """Whether Python reads a text as a moment in this spelling, or else as an address."""
    with contextlib.suppress(ValueError):
        padded = spelling and spelling.replace("%-", "%").replace("%e", "%d").replace("%P", "%p")
        return bool(datetime.strptime(text, padded) if padded else IPv4Address(text))
    return False


def everyday_values() -> Iterator[Row]:
    """Here a sample must be a possible value, and nine in ten are enough."""
    makers = {spelling: moment(spelling) for spelling in SPELLINGS}
    cases = [
        made_up(spelling or "IPv4", Format(8, make, ""), seed)._replace(
            has_shape=partial(is_possible, spelling)
        )
        for spelling, make in [*makers.items(), (None, several(number(0, 255), ".", 4))]
        for seed in range(5)
    ]
    yield judged(f"Eight dates, times or addresses, in {len(makers) + 1} spellings", cases, 0.9)


def long_columns() -> Iterator[Row]:
    cases = [made_up(name, kind._replace(examples=10_000), 0) for name, kind in HELD_OUT.items()]
    ours = [*map(pattern_peers.ours, cases)]
    right = sum(one.share >= pattern_peers.ENOUGH for one in ours)
    notes = f"median {statistics.median(one.seconds for one in ours):.1f} s"
    yield ["The held-out formats, 10,000 examples", f"{right} of {len(ours)}", "", notes]


if __name__ == "__main__":
    logging.getLogger("mmerge_graph").setLevel(logging.ERROR)
    parts = [everyday_values, made_up_formats, real_columns, long_columns]
    print_table(COLUMNS, (row for part in chosen_parts(__doc__, parts) for row in part()))
