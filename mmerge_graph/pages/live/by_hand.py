"""What the page says of merges: the run so far, the best next ones, and a picked pair."""

from functools import lru_cache

from mmerge_graph.language.differences.difference import difference
from mmerge_graph.merging.history import History
from mmerge_graph.merging.negatives import Veto
from mmerge_graph.model.contraction import contract, merge_loss
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.pages.live.material import Material
from mmerge_graph.pages.live.pairs import ranked_pairs
from mmerge_graph.pages.live.runs import admitted, posteriors
from mmerge_graph.pages.live.setup import Setup
from mmerge_graph.pages.stage_data import Data, training_line

_SUGGESTIONS = 5
_MOST_REFUSED = 2


def hand_data(material: Material, setup: Setup, run: History, stage: History) -> Data:
    """`stage` is the part of the `run` that is on show."""
    homes = _homes(stage.model, setup.pair)
    pair = list(dict.fromkeys(homes[number] for number in setup.pair if number in homes))
    return {
        "stages": training_line(run, run.tree.sizes),
        "posteriors": posteriors(material, run.tree),
        "unknown": [number for number in setup.pair if number not in homes],
        "obstacle": _obstacle(material, setup, run),
        "best": _best(material, stage),
        "pair": pair,
        "preview": _preview(material, stage.model, *pair) if len(pair) == 2 else None,
    }


def _homes(model: MarkovModel, numbers: tuple[int, ...]) -> dict[int, int]:
    """For each number, the state that has it or has taken it in."""
    homes = {n: s for n in numbers for s in model.states if n in model.nodes[s]["members"]}
    return homes | {state: state for state in model.states}


def _obstacle(material: Material, setup: Setup, run: History) -> str | None:
    """Why the user's later merges are not made."""
    made = len(run.steps)
    if made == len(setup.kept):
        return None
    pair = setup.kept[made], setup.removed[made]
    wrong = admitted(Counts.from_model(contract(run.model, *pair)), material.negatives)
    return (
        f"The run ends before the merge of #{pair[0]} with #{pair[1]}, "
        f"which would admit “{material.shown(wrong[0])}”."
    )


@lru_cache(maxsize=1)
def _best(material: Material, stage: History) -> list[Data]:
    """The merges that lose least, among them a few that a negative rules out."""
    counts = stage.result_counts
    veto = Veto(counts, material.negatives) if material.negatives else None
    rows: list[Data] = []
    refused = 0
    for row, other, loss in ranked_pairs(counts):
        allowed = veto is None or veto.allows_merge(row, other)
        refused += not allowed
        if allowed or refused <= _MOST_REFUSED:
            pair = counts.numbers[[row, other]].tolist()
            rows.append({"pair": pair, "loss": loss, "allowed": allowed})
        if len(rows) == _SUGGESTIONS:
            break
    return rows


def _preview(material: Material, model: MarkovModel, a: int, b: int) -> Data:
    merged = contract(model, a, b)
    change = difference(model, merged)
    counts = Counts.from_model(merged)
    wrong = admitted(counts, material.negatives)
    return {
        "loss": merge_loss(model, a, b),
        # A loss is by relative frequencies, which a class state's probabilities are not.
        "isPlain": not counts.has_unseen,
        "same": change.same,
        "admits": list(map(material.shown, change.only_b)),
        "forbidden": list(map(material.shown, wrong[:_SUGGESTIONS])),
    }
