"""Time and memory of a corpus that repeats itself, at a thousand and a million times the counts."""

import tempfile
from pathlib import Path

from harness import MMERGE, in_turns, print_table

# Synthetic: three paths through an order process, and how often each is taken.
PATHS = {"open pay ship": 9, "open cancel": 4, "open pay refund pay ship": 1}
TABLE = ["--column", "path", "--count-column", "count"]
COMMANDS = {
    "merge": ["merge", "--states", 4, "-o", "model.json", "--history", "run.json"],
    "learn": ["learn", "-o", "model.json", "--history", "run.json"],
}

rows = []
with tempfile.TemporaryDirectory() as folder:
    sources = {}
    for lines in (50, 50_000):
        Path(folder, f"{lines}.txt").write_text("a b c d\n" * lines)
        sources[f"`a b c d`, {lines:,} lines"] = [f"{lines}.txt"]
    for times in (1, 1_000, 1_000_000):
        cells = "".join(f"{path},{count * times}\n" for path, count in PATHS.items())
        Path(folder, f"{times}.csv").write_text("path,count\n" + cells)
        sources[f"Three paths, {sum(PATHS.values()) * times:,} cases"] = [f"{times}.csv", *TABLE]
    for name, source in sources.items():
        commands = {key: [*MMERGE, *words, *source] for key, words in COMMANDS.items()}
        runs = in_turns(commands, folder=Path(folder)).values()
        rows.append([name, *(f"{run.seconds:.2f} s, {run.gigabytes:.2f} GB" for run in runs)])
print_table(["Corpus", *(f"`{name}`" for name in COMMANDS)], rows)
