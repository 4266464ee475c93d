"""From a setup to all that the page shows, and to the files that it offers."""

import base64
from dataclasses import asdict, dataclass, replace
from functools import cached_property, lru_cache

import networkx as nx

from mmerge_graph.base.progress import task
from mmerge_graph.base.text import printable
from mmerge_graph.drawing.graphs.rendering import render
from mmerge_graph.drawing.graphs.sheet import Panel, single
from mmerge_graph.induction.retrace import retrace
from mmerge_graph.language.differences.difference import difference
from mmerge_graph.language.regex import unambiguous_regex
from mmerge_graph.merging.history import History
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.starts import ngram_model
from mmerge_graph.pages.live.by_hand import hand_data
from mmerge_graph.pages.live.material import Material, doubt_about_tokens, line_of
from mmerge_graph.pages.live.pictures import hand_panel, whole_panel
from mmerge_graph.pages.live.python import python_for
from mmerge_graph.pages.live.runs import finished, learned, run_of, up_to
from mmerge_graph.pages.live.setup import DOWNLOADS, Setup
from mmerge_graph.pages.report import report_page
from mmerge_graph.pages.stage_data import Data, counts_data, examples_of, pictures_of, stage_data
from mmerge_graph.saving.files import saved_text
from mmerge_graph.scoring.prediction import sample

_SAMPLES, _DRAWS = 8, 60
_CONTRASTS = 3
_LONGEST_EXPRESSION, _MOST_CYCLES = 1000, 18


def answer(setup: Setup, action: str) -> tuple[Data, MarkovModel]:
    """The view of a setup after an action, and the model in it."""
    material = Material.of(setup)
    if action == "finish":
        setup = finished(material, setup)
    hand = None
    if setup.by_hand:
        run, setup = run_of(material, setup)
        scene = _by_hand(material, run, setup.position, setup.start, setup.tidied)
        hand = hand_data(material, setup, run, scene.history)
    else:
        scene = _learned(material)
    view = scene.data | {
        "setup": asdict(setup),
        "hand": hand,
        "doubt": doubt_about_tokens(setup),
        "samples": _samples(scene, setup.seed),
        "bigram": scene.beside_bigram if setup.beside_bigram else None,
        "python": python_for(material, setup),
    }
    if action in DOWNLOADS:
        content = base64.b64encode(scene.file(action)).decode()
        view["file"] = {"name": DOWNLOADS[action], "base64": content}
    return view, scene.model


@dataclass(eq=False)
class _Scene:
    """One model on show. Each of its parts is made once, and only when it is asked for."""

    material: Material
    model: MarkovModel
    panel: Panel
    merged: History | None = None

    @cached_property
    def history(self) -> History:
        if self.merged is not None:
            return self.merged
        history = retrace(self.model, self.material.corpus)
        return replace(history, negatives=self.material.negatives)

    @cached_property
    def data(self) -> Data:
        corpus = self.material.corpus
        return {
            "picture": pictures_of([self.panel], isolated=False)[0],
            "counts": counts_data(Counts.from_model(self.model)),
            "stage": stage_data(self.model, self.panel),
            "expression": self._expression(self.model),
            "examples": examples_of(corpus),
            "sizes": [len(corpus), corpus.token_count, len(self.material.negatives)],
            "tokens": corpus.reading.tokens,
        }

    @cached_property
    def beside_bigram(self) -> Data:
        bigram, data = _bigram(self.material)
        with task("Comparing", 1):
            change = difference(self.model, bigram, count=_CONTRASTS)
        return data | {
            "expression": self._expression(bigram),
            "same": change.same,
            "onlyModel": list(map(self.material.shown, change.only_a)),
            "onlyBigram": list(map(self.material.shown, change.only_b)),
        }

    def file(self, kind: str) -> bytes:
        if kind in ("svg", "png", "dot", "tex"):
            return render([single(self.panel)], kind, isolated=False)[0]
        if kind == "report":
            return report_page(self.history).encode()
        return saved_text(self.model if kind == "model" else self.history).encode()

    def _expression(self, model: MarkovModel) -> str | None:
        """The expression for lines as the boxes spell them, if a reader could take it in."""
        # Cycles that cross make an expression long, and finding that out takes seconds.
        knots = map(model.subgraph, nx.strongly_connected_components(model))
        if any(len(knot) > 1 and len(knot.edges) - len(knot) > _MOST_CYCLES for knot in knots):
            return None
        expression = unambiguous_regex(model, separator=self.material.reading.join(["", ""]))
        if expression is None or len(expression) > _LONGEST_EXPRESSION:
            return None
        return printable(expression)


@lru_cache(maxsize=8)
def _learned(material: Material) -> _Scene:
    model = learned(material)
    with task("Drawing", 1):
        return _Scene(material, model, whole_panel(model, "The learned model"))


@lru_cache(maxsize=32)
def _by_hand(
    material: Material, run: History, position: int, start: str, tidied: tuple[int, ...]
) -> _Scene:
    history = up_to(run, position)
    with task("Drawing", 1):
        return _Scene(material, history.model, hand_panel(history, start, tidied), history)


@lru_cache(maxsize=2)
def _bigram(material: Material) -> tuple[MarkovModel, Data]:
    with task("Drawing the bigram graph", 1):
        model = ngram_model(material.corpus, 2)
        panel = whole_panel(model, "The bigram model")
        [picture] = pictures_of([panel], isolated=False)
    return model, {"picture": picture, "stage": stage_data(model, panel)}


@lru_cache(maxsize=1)
def _samples(scene: _Scene, seed: int) -> list[Data]:
    """Distinct samples, with those that are no example first. Each has its line for a box."""
    material = scene.material
    known = set(material.sequences)
    drawn = dict.fromkeys(map(tuple, sample(scene.model, _DRAWS, seed=seed)))
    lines = {t: line for t in drawn if (line := line_of(t, material.reading)) is not None}
    chosen = sorted(lines, key=known.__contains__)[:_SAMPLES]
    return [
        {"line": lines[tokens], "shown": material.shown(tokens), "known": tokens in known}
        for tokens in sorted(chosen, key=lambda tokens: (tokens in known, len(tokens)))
    ]
