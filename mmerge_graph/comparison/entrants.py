"""The models that enter a comparison."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.errors import MergeError
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.held_out import set_aside
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.predictors import SmoothedGrammar
from mmerge_graph.merging.history import History
from mmerge_graph.merging.merge import merge
from mmerge_graph.merging.tree import MergeTree
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.paths import Trellis
from mmerge_graph.model.starts import is_event, ngram_model, ngram_name
from mmerge_graph.scoring.kneser_ney import KneserNey, count_ngrams
from mmerge_graph.scoring.mixture import Mixture, count_parameters
from mmerge_graph.scoring.prediction import as_predictor
from mmerge_graph.scoring.predictor import Predictor
from mmerge_graph.scoring.smoothing import Smoothed, smooth
from mmerge_graph.statistics.design import Design, generator

Model = MarkovModel | History | Predictor | Grammar
Learner = Callable[[Corpus], Model]
Models = Model | Learner | Mapping[str, Model | Learner] | Iterable[Model | Learner]

MERGED, LEARNED = "merged graph", "learned graph"

# Above this, merging the trigram graph takes minutes.
_MOST_TOKENS_FOR_TRIGRAMS = 100_000
_PARTS = 7


@dataclass(frozen=True)
class Entrant:
    """A model, as something that scores, and as a graph and a history where it has them."""

    name: str
    kind: str
    predictor: Predictor
    parameters: int
    graph: MarkovModel | None = None
    tree: MergeTree | None = None

    @property
    def seen_tokens(self) -> set[str]:
        """The tokens of its training corpus."""
        if self.graph is None:
            return set(self.predictor.vocabulary)
        tables = (node["counts"] for node in self.graph.nodes.values())
        return {token for counts in tables for token, count in counts.items() if count}

    def accepted(self, design: Design) -> int | None:
        """How many sequences are in its language, or begin one that is, if they were cut off.

        It is None for a model that accepts everything.
        """
        rows = design.rows
        if isinstance(self.predictor, SmoothedGrammar):
            exact = as_predictor(self.predictor.grammar)
            scores = exact.log_probabilities(rows.encoded(exact.index))
            failing = np.repeat(np.arange(len(rows)), rows.lengths + 1)[
                ~np.isfinite(scores) & is_event(rows)
            ]
            return int(np.delete(design.copies, failing).sum())
        if self.graph is None:
            return None
        paths = map(Trellis(self.graph).best_path, rows.changed(), rows.is_censored.tolist())
        return int(design.copies[[path.fails_at is None for path in paths]].sum())


def ngram_entrant(train: Corpus, order: int) -> Entrant:
    """The n-gram graph, scored by Kneser-Ney with back-off through every lower order."""
    predictor = count_ngrams(train, order)
    graph = ngram_model(train, order)
    return Entrant(ngram_name(order), "ngram", predictor, predictor.parameters, graph)


def named_models(models: Models) -> dict[str, object]:
    """The user's models, under their names or numbered."""
    if isinstance(models, Model | str | os.PathLike) or not isinstance(models, Iterable):
        return {"model": models}
    if isinstance(models, Mapping):
        return {str(name): model for name, model in models.items()}
    return {f"model {number}": model for number, model in enumerate(models, 1)}


def entrant(name: str, model: object) -> Entrant:
    """A graph, a history's result, a grammar or a predictor."""
    if isinstance(model, Grammar):
        return entrant(name, as_predictor(model, "kneser-ney"))
    if isinstance(model, SmoothedGrammar):
        return Entrant(name, "grammar", model, len(model.grammar.rules))
    if isinstance(model, History):
        graph = model.model
        predictor = smooth(graph, model.smoothing)
        return replace(entrant(name, predictor), graph=graph, tree=model.tree)
    if isinstance(model, MarkovModel):
        return replace(entrant(name, smooth(model)), graph=model)
    if isinstance(model, Smoothed):
        return Entrant(
            name, "merged", model, count_parameters(model.counts), model.counts.to_model()
        )
    if isinstance(model, Mixture):
        return Entrant(name, "mixture", model, model.parameters)
    if isinstance(model, KneserNey):
        return Entrant(name, "ngram", model, model.parameters)
    raise MergeError(
        f"Compare takes graphs, histories, predictors and grammars, not a {type(model).__name__}. "
        "For a saved one, pass mm.load(path)."
    )


class Merged(NamedTuple):
    """Runs whose results are the plain graphs that predict held-out data best."""

    whole: History  # of the training corpus
    trial: History | None  # of a corpus that has a `dev`; None where nothing could be held out


def _split(train: Corpus) -> tuple[Corpus, Corpus] | None:
    """Most of a corpus, and the rest. Runs of neighbours would part individuals, or lump copies."""
    rows = train.rows[0]
    if (rows is not train or rows.individuals) and (design := Design.of(train)).size >= _PARTS:
        kept, rest = design.folds(_PARTS, generator(0))[0]
        return None if set(kept.vocabulary).isdisjoint(rest.vocabulary) else (kept, rest)
    return set_aside(train)


def best_plain_runs(train: Corpus, dev: Corpus | None) -> Merged:
    fitting = (train, dev) if dev is not None else _split(train)
    if fitting is None:
        return Merged(merge(train, start="bigram", states=len(train.vocabulary)), None)
    starts = ["bigram", "trigram"][: 1 + (train.rows[0].token_count <= _MOST_TOKENS_FOR_TRIGRAMS)]
    best = min(
        (merge(fitting[0], start=start, criterion="bayesian", dev=fitting[1]) for start in starts),
        key=lambda history: history.dev_scores[history.result_size].perplexity_known,
    )
    if dev is not None:
        return Merged(best, best)
    whole = merge(train, start=best.start, criterion="bayesian")
    scores = {min(best.result_size, whole.tree.sizes[0]): best.dev_scores[best.result_size]}
    return Merged(replace(whole, stopped="dev", dev_scores=scores), best)
