"""The ready-made sets of examples. All but the paper's are made up."""

from mmerge_graph.pages.live.setup import Setup

_SENTENCES = """\
the cat sleeps
a dog sleeps
the dog runs
a cat runs
the cat sees a dog
a dog sees the cat
a cat bites the dog
"""
_DATES = """\
2024-03-15
1999-12-01
2007-06-28
1985-10-09
2031-01-22
1968-07-30
"""
_PROCESS = """\
order pay pack ship
order remind pay pack ship
order remind remind pay pack ship
order cancel
order remind cancel
order pay pack ship return refund
order remind pay pack ship return refund
"""

_SETS = {
    "Figure 1": "ab\nac\nabac\n",
    "Sentences": _SENTENCES,
    "Dates": _DATES,
    "Process": _PROCESS,
}
PRESETS = {name: Setup(examples, desk=name) for name, examples in _SETS.items()}
FIGURE_1 = PRESETS["Figure 1"]
