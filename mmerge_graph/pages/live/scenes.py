"""A graph or a grammar on show: what the page reads of it, and the files that it gives."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import networkx as nx

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import task
from mmerge_graph.base.text import printable
from mmerge_graph.drawing.draw import as_bytes
from mmerge_graph.drawing.graphs.rendering import inline_svg, render
from mmerge_graph.drawing.graphs.sheet import Panel, single
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.learn import learn_grammar
from mmerge_graph.grammars.parse import Parse, parse
from mmerge_graph.induction.retrace import retrace
from mmerge_graph.language.differences.difference import difference
from mmerge_graph.language.regex import unambiguous_regex
from mmerge_graph.merging.history import History
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.starts import ngram_model
from mmerge_graph.pages.live.material import EMPTY, Material
from mmerge_graph.pages.live.pictures import hand_panel, whole_panel
from mmerge_graph.pages.live.runs import learned, up_to
from mmerge_graph.pages.live.setup import PICTURES
from mmerge_graph.pages.live.witnesses import witness_data
from mmerge_graph.pages.report import report_page
from mmerge_graph.pages.rule_data import showcase_examples, steps_data, tree_data
from mmerge_graph.pages.stage_data import Data, counts_data, examples_of, stage_data, uncaptioned
from mmerge_graph.saving.files import saved_text
from mmerge_graph.scoring.smoothing import smooth

_CONTRASTS = 3
_LONGEST_EXPRESSION, _MOST_CYCLES = 1000, 18


@dataclass(eq=False)
class GraphScene:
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
            "picture": _svg(self.panel),
            "counts": counts_data(Counts.from_model(self.model)),
            "stage": stage_data(self.model, self.panel),
            "expression": self._expression(self.model),
            "examples": examples_of(corpus),
            "sizes": [len(corpus), corpus.token_count, len(self.material.negatives)],
            "tokens": "prose" if corpus.reading.prose else corpus.reading.tokens,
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
        if kind in PICTURES:
            return render([single(self.panel)], kind, isolated=False)[0]
        if kind == "gif":
            return as_bytes(self.history, "gif", isolated=False)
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


@dataclass(eq=False)
class GrammarScene:
    """A grammar on show, beside the learned graph and the bigram graph."""

    material: Material
    model: Grammar

    @cached_property
    def data(self) -> Data:
        material = self.material
        bigram, flat = _bigram(material)[0], learned(material)
        with task("Comparing", 1):
            witnesses = witness_data(material, bigram, flat, self.model)
        return {
            **witnesses,
            **steps_data(self.model),
            "remark": self.model.about.get("remark", ""),
            "example": material.line(showcase_examples(material.sequences)[0]) or "",
        }

    def file(self, kind: str, sentence: str) -> bytes:
        if kind == "report":
            return report_page(self.model).encode()
        if kind == "grammar":
            return saved_text(self.model).encode()
        if kind in PICTURES:
            return as_bytes(self.model, kind, isolated=False)
        tree = self._parse(sentence).tree
        return as_bytes(tree, kind.removeprefix("tree-"), isolated=False)

    def guess(self, sentence: str) -> Data:
        """The tree that the smoothed grammar gives a sentence, and the rules that it adds."""
        try:
            found = self._parse(sentence)
        except MergeError as error:
            return {"sentence": sentence, "error": str(error)}
        assert found.tree is not None
        rules = [printable(str(rule), 200) for rule in found.guessed]
        return {"sentence": sentence, "tree": tree_data(found.tree), "rules": rules}

    def _parse(self, sentence: str) -> Parse:
        return parse(smooth(self.model), [] if sentence == EMPTY else sentence)


@lru_cache(maxsize=8)
def learned_scene(material: Material, name: str) -> GraphScene:
    model = learned(material)
    with task("Drawing", 1):
        return GraphScene(material, model, whole_panel(model, name))


@lru_cache(maxsize=32)
def hand_scene(
    material: Material, run: History, position: int, start: str, tidied: tuple[int, ...]
) -> GraphScene:
    history = up_to(run, position)
    with task("Drawing", 1):
        return GraphScene(material, history.model, hand_panel(history, start, tidied), history)


def _svg(panel: Panel) -> str:
    return inline_svg(render([uncaptioned(panel)], "svg", isolated=False)[0])


@lru_cache(maxsize=2)
def _bigram(material: Material) -> tuple[MarkovModel, Data]:
    with task("Drawing the bigram graph", 1):
        model = ngram_model(material.corpus, 2)
        panel = whole_panel(model, "The bigram graph")
        picture = _svg(panel)
    counts = counts_data(Counts.from_model(model))
    return model, {"picture": picture, "counts": counts, "stage": stage_data(model, panel)}


@lru_cache(maxsize=8)
def grammar_scene(material: Material) -> GrammarScene:
    keywords = {name: value for name, value in material.learning.items() if name != "classes"}
    return GrammarScene(material, learn_grammar(material.corpus, **keywords))
