"""Word classes in the ``paths`` format of Brown clustering: bit string, word, count."""

from collections import Counter
from collections.abc import Sequence

from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted, printable
from mmerge_graph.merging.history import History
from mmerge_graph.merging.merge import merge
from mmerge_graph.merging.tree import Step
from mmerge_graph.model.graph import MarkovModel


def paths(model: MarkovModel, history: History | None) -> str:
    """A line for each word. Its class is the state that emits it most often.

    `history` is the one that the model comes from, if any. A class's unseen members are left out.
    """
    totals: Counter[str] = Counter()
    homes: dict[str, tuple[int, int]] = {}
    for state in model.states:
        for word, count in model.nodes[state]["counts"].items():
            totals[word] += count
            if count > homes.get(word, (0,))[0]:
                homes[word] = count, state
    if shared := sum(totals[word] > count for word, (count, _) in homes.items()):
        log.warning(
            f"Put {counted(shared, 'word')} with several states under the most frequent. "
            "Merging from the bigram start gives each word one state."
        )
    bits = _bit_strings(_steps_above(model, history))
    rows = sorted((bits.get(state, "0"), -totals[word], word) for word, (_, state) in homes.items())
    return "".join(
        f"{path}\t{printable(word)}\t{max(round(-count), 1)}\n" for path, count, word in rows
    )


def _steps_above(model: MarkovModel, history: History | None) -> Sequence[Step]:
    """The merges that lead from the model to one state: the history's own, if it has them."""
    size = len(model.states)
    if size <= 1:
        return []
    if history is None or history.tree.sizes[-1] > 1:
        return merge(None, start=model).steps
    is_stage = model is not history.model or (history.refinement is None and not history.result)
    return history.steps[1 - size :] if is_stage else merge(None, start=model).steps


def _bit_strings(steps: Sequence[Step]) -> dict[int, str]:
    """Each state's path from the root: 0 towards the state that was kept, 1 towards the other."""
    bits: dict[int, str] = {}
    for step in reversed(steps):
        prefix = bits.get(step.kept, "")
        bits[step.kept], bits[step.removed] = prefix + "0", prefix + "1"
    return bits
