"""Time and memory against corpus size, over a hundredfold range: scaling.py [PICTURE]"""

import sys
import tempfile
from pathlib import Path

from harness import MMERGE, measure, print_table
from matplotlib.figure import Figure
from speed import first_tokens

SIZES = [1_440, 4_740, 14_400, 47_400, 144_000, 474_000]
WORK = {
    "trivial start, exact": (["--start", "trivial", "--exact"], SIZES[:-1], "#c24e00", "s"),
    "bigram start, refined": (["--start", "bigram", "--refine"], SIZES[1:], "#0b5a9d", "o"),
}

figure = Figure(figsize=(10, 3.8), layout="constrained")
time_axes, memory_axes = figure.subplots(1, 2)
rows = []
with tempfile.TemporaryDirectory() as folder:
    text = Path(folder, "part.txt")
    for name, (settings, sizes, colour, marker) in WORK.items():
        tokens, runs = [], []
        for size in sizes:
            tokens.append(first_tokens(size, text))
            command = [*MMERGE, "merge", text, *settings, "--states", 100, "-o", "model.json"]
            runs.append(done := measure(command, folder=Path(folder)))
            rows.append([name, f"{tokens[-1]:,}", f"{done.seconds:.2f}", f"{done.gigabytes:.2f}"])
        style = {"color": colour, "marker": marker, "label": name}
        time_axes.plot(tokens, [done.seconds for done in runs], **style)
        memory_axes.plot(tokens, [done.gigabytes for done in runs], **style)

for axes, label in [(time_axes, "Seconds, whole command"), (memory_axes, "Peak memory, GB")]:
    axes.set(xscale="log", xlabel="Tokens, merged down to 100 states", ylabel=label, ylim=(0, None))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.spines[["top", "right"]].set_visible(False)
time_axes.legend(frameon=False)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "scaling.png", dpi=130)
print_table(["Work", "Tokens", "Seconds", "GB"], rows)
