"""The ready-made sets of examples. All but the paper's are made up."""

from mmerge_graph.pages.live.setup import Setup

_SENTENCES = """\
the cat sleeps
a dog sleeps
the dog runs
a cat runs
a bird sleeps
the bird runs
the cat sees a dog
a dog sees the bird
the bird sees the cat
a cat bites the dog
the dog bites a bird
a bird bites a cat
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

_BALANCED = "".join(f"{'a' * n}{'b' * n}\n" for n in (1, 1, 2, 2, 3, 4, 5))
_BRACKETS = """\
()
[]
(())
([])
[()]
[[]]
([()])
[([])]
(([]))
[[()]]
((([])))
[([()])]
([[()]])
"""
_CLAUSES = """\
cats sleep
dogs run
rats sleep
cats run
rats that cats bite run
cats that dogs chase sleep
dogs that rats bite sleep
rats that dogs chase run
cats that rats chase run
rats that cats that dogs chase bite sleep
dogs that rats that cats bite chase run
cats that dogs that rats bite bite run
dogs that cats that rats that dogs bite chase chase sleep
"""

_SETS = {
    "Figure 1": "ab\nac\nabac\n",
    "Sentences": _SENTENCES,
    "Dates": _DATES,
    "Process": _PROCESS,
    "aⁿbⁿ": _BALANCED,
    "Brackets": _BRACKETS,
    "Relative clauses": _CLAUSES,
}
PRESETS = {name: Setup(examples, desk=name) for name, examples in _SETS.items()}
FIGURE_1 = PRESETS["Figure 1"]
