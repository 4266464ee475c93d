"""The ready-made sets of examples. All but the paper's are made up."""

from mmerge_graph.pages.live.setup import Setup

_GRAMMAR = """\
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

FIGURE_1 = Setup("ab\nac\nabac\n")
PRESETS = {
    "Figure 1": FIGURE_1,
    "Grammar": Setup(_GRAMMAR),
    "Dates": Setup(_DATES),
    "Process": Setup(_PROCESS),
}
