"""Reading: time and memory for each format and for 20 million tokens, and refusals.

The sequences are real. Their tags, cases and times are synthetic.
"""

import gzip
import json
import sys
import tempfile
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from pathlib import Path
from xml.sax.saxutils import quoteattr

from harness import chosen_parts, corpus_file, measure, print_table

from mmerge_graph.corpus.lines import MAX_LINE_LENGTH, MAX_LINES
from mmerge_graph.corpus.raw_bytes import MAX_BYTES

Sequences = list[list[str]]

# Timed inside the process, so that starting Python and importing are left out.
READ = """
import sys, time
from mmerge_graph import MergeError, read_corpus
began = time.perf_counter()
try:
    read_corpus(sys.argv[1]).stream
    outcome = "read"
except MergeError as error:
    outcome = "refused" if "the limit" in str(error) else sys.exit(error)
print(outcome, time.perf_counter() - began)
"""


def text(sequences: Sequences) -> Iterator[str]:
    return map(" ".join, sequences)


def conllu(sequences: Sequences) -> Iterator[str]:
    for words in sequences:
        yield from (f"{n}\t{word}\t_\tX\t_\t_\t0\tdep\t_\t_" for n, word in enumerate(words, 1))
        yield ""


def event_log(sequences: Sequences) -> Iterator[str]:
    yield "case\tactivity\ttime"
    time = datetime(2024, 1, 1)
    for case, words in enumerate(sequences):
        for word in words:
            time += timedelta(seconds=7)
            yield f"{case}\t{word.replace(chr(34), chr(39))}\t{time}"


def xes(sequences: Sequences) -> Iterator[str]:
    yield '<log xes.version="1.0">'
    time = datetime(2024, 1, 1)
    for words in sequences:
        yield "<trace>"
        for word in words:
            time += timedelta(seconds=7)
            yield f'<event><string key="concept:name" value={quoteattr(word)}/>'
            yield f'<date key="time:timestamp" value="{time.isoformat()}"/></event>'
        yield "</trace>"
    yield "</log>"


def json_lines(sequences: Sequences) -> Iterator[str]:
    return map(json.dumps, sequences)


FORMATS: dict[str, Callable[[Sequences], Iterator[str]]] = {
    "text": text,
    "JSON Lines": json_lines,
    "CoNLL-U": conllu,
    "event log": event_log,
    "XES": xes,
}
# A block, and how often it is repeated.
PAST_A_LIMIT = {
    "unpacked size": (b"a b\n" * 250_000, 2 * MAX_BYTES // 10**6),
    "lines": (b"a\n" * 10**6, 2 * MAX_LINES // 10**6),
    "line length": (b"a " * 500_000, 2 * MAX_LINE_LENGTH // 10**6),
    "nesting": (b'["a", ' * 1000 + b"]", 1000),
}


def timed(file: Path, expected: str, repeats: int) -> list[str]:
    """The best time of some runs, and the process's peak memory."""
    runs = [measure([sys.executable, "-c", READ, file], 1) for _ in range(repeats)]
    if any(run.output.split()[0] != expected for run in runs):
        sys.exit(f"{file} was not {expected}.")
    seconds = min(float(run.output.split()[1]) for run in runs)
    return [f"{seconds:.2f} s", f"{runs[0].gigabytes:.2f} GB"]


def written_and_timed(file: Path, name: str, copies: int) -> list[str]:
    lines = corpus_file("meetings-large/train.txt").read_text("utf-8").splitlines()
    sequences = [line.split() for line in lines]
    with file.open("w", encoding="utf-8") as stream:
        stream.writelines(line + "\n" for line in FORMATS[name](sequences * copies))
    return timed(file, "read", 3 if copies == 1 else 1)


def formats(file: Path) -> None:
    rows = ([name, *written_and_timed(file, name, 1)] for name in FORMATS)
    print_table(["meetings-large as", "Time", "Peak"], rows)


def growth(file: Path) -> None:
    sizes = [("text", 10), ("text", 42), ("JSON Lines", 10), ("CoNLL-U", 10), ("event log", 10)]
    rows = ([name, copies, *written_and_timed(file, name, copies)] for name, copies in sizes)
    print_table(["Format", "Times over", "Time", "Peak"], rows)


def refusals(file: Path) -> None:
    rows = []
    for name, (block, times) in PAST_A_LIMIT.items():
        file.write_bytes(gzip.compress(block) * times)
        rows.append([name, *timed(file, "refused", 1)])
    print_table(["Past the limit of", "Refused in", "Peak"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for part in chosen_parts(__doc__, [formats, growth, refusals]):
            part(Path(folder, "corpus"))
