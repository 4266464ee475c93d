"""Keeping the negatives out, without parsing all of them for every draft."""

from mmerge_graph.grammars.budget import Budget
from mmerge_graph.grammars.derivations import Deriver
from mmerge_graph.grammars.draft import Draft


class Negatives:
    """Strings that no result may derive. Those that have caught a draft are the suspects."""

    def __init__(self, strings: list[str], budget: Budget) -> None:
        self._strings, self._budget = strings, budget
        self._suspects: list[str] = []

    def may_allow(self, draft: Draft) -> bool:
        """Whether the draft derives none of the suspects."""
        return self._first_derived(draft, self._suspects) is None

    def allow(self, draft: Draft) -> bool:
        """Whether the draft derives none at all."""
        derived = self._first_derived(draft, self._strings)
        if derived is not None and derived not in self._suspects:
            self._suspects.insert(0, derived)
        return derived is None

    def _first_derived(self, draft: Draft, strings: list[str]) -> str | None:
        if not strings:
            return None
        deriver = Deriver.of_all(draft, self._budget)
        return next((one for one in strings if deriver.tree(draft.start, one)), None)
