"""How long pictures and the report take, as whole processes, and how large they are."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import MMERGE, corpus_file, measure, print_table, run


def rows(folder: Path) -> Iterator[list[str]]:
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
    ]:
        done = measure([*MMERGE, *words, "-o", output], folder=folder)
        yield [work, f"{done.seconds:.1f} s", f"{(folder / output).stat().st_size / 1e6:.2f} MB"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table(["Work", "Time", "File"], rows(Path(scratch)))
