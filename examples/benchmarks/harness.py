"""What the benchmarks share: the data folder, timing of whole processes, and tables."""

import argparse
import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

Command = Sequence[str | Path | int]

MMERGE = [sys.executable, "-m", "mmerge_graph"]

# A process's peak memory starts at its parent's, so a tiny parent stands between.
_STOPWATCH = """
import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
seconds = time.perf_counter() - began
print("", seconds, usage.ru_maxrss, usage.ru_utime + usage.ru_stime, file=sys.stderr)
sys.exit(status != 0)
"""


class Run(NamedTuple):
    """One process, or the median of several."""

    seconds: float
    gigabytes: float
    output: str
    cpu_seconds: float


def chosen_parts(description: str, parts: Sequence[Callable]) -> list[Callable]:
    """The functions that the command line names, or all."""
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    return parse_with_parts(parser, parts).parts


def parse_with_parts(
    parser: argparse.ArgumentParser, parts: Sequence[Callable]
) -> argparse.Namespace:
    """A parser's own arguments, and as `parts` the functions that are named, or all."""
    by_name = {part.__name__.replace("_", "-"): part for part in parts}
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(by_name)}")
    arguments = parser.parse_args()
    names = arguments.parts or list(by_name)
    if unknown := set(names) - by_name.keys():
        parser.error(f"there is no part {min(unknown)}")
    arguments.parts = [by_name[name] for name in names]
    return arguments


def data_folder() -> Path:
    """The folder that holds ``corpora/`` and ``languages.json``; see docs/benchmarks.md."""
    folder = Path(__file__).parents[2] / os.environ.get("MMERGE_DATA", "../shared")
    if not (folder / "corpora").is_dir():
        sys.exit("This benchmark needs real corpora: set MMERGE_DATA (see docs/benchmarks.md).")
    return folder.resolve()


def corpus_file(name: str) -> Path:
    """A real corpus's file, such as ``flights/train.txt``."""
    return data_folder() / "corpora" / name


def run(command: Command, folder: Path | None = None, **environment: str) -> Run:
    """Run a process to its end, and measure its wall time and peak memory."""
    words = [str(word) for word in command]
    done = subprocess.run(
        [sys.executable, "-S", "-c", _STOPWATCH, *words],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(f"{' '.join(words)} failed:\n{done.stderr[-2000:]}")
    seconds, peak, cpu = map(float, done.stderr.split()[-3:])
    return Run(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e9, done.stdout, cpu)


def in_turns(
    commands: Mapping[str, Command], repeats: int = 3, folder: Path | None = None
) -> dict[str, Run]:
    """Run each command in turn, several times over: its median time and its highest peak.

    A command that takes over a minute runs once.
    """
    runs: dict[str, list[Run]] = {name: [] for name in commands}
    for _ in range(repeats):
        for name, command in commands.items():
            if not runs[name] or runs[name][0].seconds < 60:
                runs[name].append(run(command, folder))
    return {
        name: Run(
            statistics.median(one.seconds for one in done),
            max(one.gigabytes for one in done),
            done[-1].output,
            statistics.median(one.cpu_seconds for one in done),
        )
        for name, done in runs.items()
    }


def measure(command: Command, repeats: int = 3, folder: Path | None = None) -> Run:
    """The median of several runs of one command."""
    return in_turns({"": command}, repeats, folder)[""]


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is there."""
    print("|", " | ".join(columns), "|\n" + "|---" * len(columns) + "|", flush=True)
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()
