"""A history as plain JSON values: its start, its steps, and the corpora that it was made from."""

import dataclasses
import typing
from itertools import pairwise

import numpy as np

from mmerge_graph.base.arrays import Ints, renumber
from mmerge_graph.base.errors import MergeError, check_choice, check_positive
from mmerge_graph.corpus.corpus import Corpus, Runs
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.merging.criteria import CRITERIA
from mmerge_graph.merging.folding import Folding, is_repetitive
from mmerge_graph.merging.history import STOPS, History
from mmerge_graph.merging.tree import MergeTree, Step
from mmerge_graph.model.copies import Copies, joined
from mmerge_graph.model.members import STATE_LIMIT
from mmerge_graph.saving.fields import Data, Value, field, items, optional, typed
from mmerge_graph.saving.models import counts_from_data, counts_to_data, members_from_data
from mmerge_graph.scoring.evaluation import Evaluation
from mmerge_graph.scoring.smoothing import METHODS


def history_to_data(history: History) -> Data:
    tree, refinement = history.tree, history.refinement
    return {
        "start": history.start,
        "criterion": history.criterion,
        "prior_weight": history.prior_weight,
        "smoothing": history.smoothing,
        "stopped": history.stopped,
        "approximate": history.approximate,
        **counts_to_data(tree.start, tree.members),
        "steps": [
            [step.kept, step.removed, step.constraint, step.loss, step.log_likelihood]
            for step in tree.steps
        ],
        "refinement": None if refinement is None else tree.start.numbers[refinement[1:]].tolist(),
        "result": history.result and counts_to_data(history.result),
        "dev_scores": [
            {"states": states, **dataclasses.asdict(scores)}
            for states, scores in history.dev_scores.items()
        ],
        "corpus": _corpus_to_data(history.corpus),
        "dev": _corpus_to_data(history.dev),
        "negatives": list(map(list, history.negatives)),
    } | ({"folding": _folding_to_data(history.folding)} if history.folding else {})


def history_from_data(data: Data) -> History:
    start = counts_from_data(data)
    tree = MergeTree(start, _steps(data, set(start.numbers[1:].tolist())), members_from_data(data))
    check_choice("stop", data.get("stopped"), STOPS)
    check_choice("smoothing", data.get("smoothing"), METHODS)
    result = optional(data, "result", dict)
    corpus = _corpus(optional(data, "corpus", dict), start.reading)
    return History(
        tree,
        stopped=data["stopped"],
        start=field(data, "start", str),
        criterion=field(data, "criterion", str),
        prior_weight=field(data, "prior_weight", float),
        smoothing=data["smoothing"],
        approximate=field(data, "approximate", bool),
        corpus=corpus,
        dev=_corpus(optional(data, "dev", dict), start.reading),
        dev_scores=_dev_scores(data, tree),
        refinement=_refinement(data, tree),
        result=None if result is None else counts_from_data(result),
        negatives=tuple(map(tuple, _sequences(data, "negatives"))) if "negatives" in data else (),
        folding=_folding(optional(data, "folding", dict), corpus, tree),
    )


def _folding_to_data(folding: Folding) -> Data:
    return {
        "criterion": folding.criterion,
        "prior_weight": folding.prior_weight,
        "constraints": [{"name": name, "until": until} for name, until in folding.constraints],
    }


def _folding(data: Data | None, corpus: Corpus | None, tree: MergeTree) -> Folding | None:
    if data is None:
        return None
    criterion, weight = field(data, "criterion", str), field(data, "prior_weight", float)
    check_choice("criterion", criterion, CRITERIA)
    check_positive("The prior weight", weight)
    spans = items(data, "constraints", dict)
    constraints = tuple((field(span, "name", str), field(span, "until", int)) for span in spans)
    if corpus is not None and all(a < b for a, b in pairwise([0, *(n for _, n in constraints)])):
        folding = Folding(Copies.of(corpus), criterion, weight, constraints)
        if folding.leads_to(tree.start):
            return folding
    raise MergeError("'folding' does not lead from the corpus to the saved states.")


def _steps(data: Data, states: set[int]) -> tuple[Step, ...]:
    steps = []
    for number, values in enumerate(items(data, "steps", list), 1):
        what = f"step {number}"
        if len(values) != 5:
            raise MergeError(f"The five values of {what} are not all there.")
        kept, removed = (typed(value, int, f"Each state of {what}") for value in values[:2])
        if not (kept < removed and kept in states and removed in states):
            raise MergeError(f"States {kept} and {removed} cannot merge at {what}.")
        states.remove(removed)
        constraint = typed(values[2], str, f"The constraint of {what}")
        loss, likelihood = (typed(value, float, f"Each score of {what}") for value in values[3:])
        steps.append(Step(kept, removed, constraint, loss, likelihood))
    return tuple(steps)


def _dev_scores(data: Data, tree: MergeTree) -> dict[int, Evaluation]:
    kinds = typing.get_type_hints(Evaluation)
    scores = {
        field(entry, "states", int): Evaluation(
            **{name: field(entry, name, kind) for name, kind in kinds.items()}
        )
        for entry in items(data, "dev_scores", dict)
    }
    if not all(states in tree.sizes for states in scores):
        raise MergeError("One of 'dev_scores' belongs to no stage.")
    return scores


def _refinement(data: Data, tree: MergeTree) -> Ints | None:
    if data.get("refinement") is None:
        return None
    groups = items(data, "refinement", int)
    if len(groups) != tree.start.states or not set(groups) <= set(tree.start.numbers[1:].tolist()):
        raise MergeError("'refinement' must name a state for each starting state.")
    leaders, group = renumber(np.array([0, *groups]))
    return leaders[group]


def _corpus_to_data(corpus: Corpus | None) -> Data | None:
    if corpus is None:
        return None
    tags = {word: sorted(tags) for word, tags in sorted((corpus.lexicon or {}).items())}
    rows = corpus.rows[0]
    if rows is corpus and not is_repetitive(corpus):
        listed, order = corpus, {}
    else:
        runs = corpus.runs if rows.names or rows.individuals else joined(corpus.runs)
        listed, order = corpus.distinct, {"runs": np.transpose(runs).tolist()}
    design = {"individuals": rows.individuals, "censored": listed.censored}
    return (
        {"sequences": listed.sequences, **order, "names": rows.names, "lexicon": tags or None}
    ) | {name: values for name, values in design.items() if values}


def _sequences(data: Data, name: str) -> list[list[str]]:
    sequences = items(data, name, list)
    if any(type(token) is not str for tokens in sequences for token in tokens):
        raise MergeError(f"{name!r} must be a list of lists of tokens.")
    return sequences


def _corpus(data: Data | None, reading: Reading) -> Corpus | None:
    if data is None:
        return None
    sequences = _sequences(data, "sequences")
    if not sequences:
        raise MergeError("A corpus needs a sequence.")
    runs = _runs(data, len(sequences)) if "runs" in data else None
    size = len(sequences if runs is None else runs.kinds)
    labels = {name: _of_each(data, name, str, size) for name in ("names", "individuals")}
    censored = _of_each(data, "censored", bool, len(sequences))
    tags = optional(data, "lexicon", dict)
    lexicon = tags and {word: frozenset(items(tags, word, str)) for word in tags}
    corpus = Corpus(sequences, reading, None, lexicon, censored=censored)
    if runs is None:
        return corpus.changed(**labels)
    return corpus.take(runs.kinds).changed(**labels).repeated(runs.repeats)


def _of_each(data: Data, name: str, kind: type[Value], size: int) -> list[Value] | None:
    values = None if data.get(name) is None else items(data, name, kind)
    if values is not None and len(values) != size:
        raise MergeError(f"A corpus's {name!r} needs one item for each sequence.")
    return values


def _runs(data: Data, sequences: int) -> Runs:
    runs = [[typed(n, int, "Each part of a run") for n in run] for run in items(data, "runs", list)]
    if not runs or not all(
        len(run) == 2 and 0 <= run[0] < sequences and 0 < run[1] < STATE_LIMIT for run in runs
    ):
        raise MergeError("Each of 'runs' must be [sequence, copies], with 1 copy or more.")
    return Runs(*np.transpose(runs))
