"""The search."""

from functools import reduce
from itertools import islice

from mmerge_graph.grammars.derivations import Budget, Deriver
from mmerge_graph.grammars.moves import classify
from mmerge_graph.grammars.proposals import Survey, shifts
from mmerge_graph.grammars.splitting import parsed, recounted, upsets
from mmerge_graph.grammars.tidying import tidied, without_needless_categories
from mmerge_graph.grammars.word_classes import word_classes

P = dict(tidy=4, joins=4, chunks=2, patience=3, width=1, work=3e6, w=1.0)


class Search:
    def __init__(self, examples, negatives, weight):
        self.examples, self.negatives, self.weight = examples, negatives, weight
        self.budget = Budget(P["work"])
        self._next = {}
        self._shaken = set()
        self.log = []

    def allows(self, draft):
        if not self.negatives:
            return True
        deriver, start = Deriver.of_all(draft, self.budget), draft.start
        return not any(deriver.tree(start, one) for one in self.negatives)

    def successors(self, draft, weight):
        key = draft.shape, weight
        if key not in self._next:
            survey = Survey(draft, weight)
            self.budget.left -= 6 * draft.size
            general = [move(draft) for _, move in survey.joins(P["joins"]) + survey.inclusions(2)]
            same = [move(draft) for _, move in survey.chunks(P["chunks"]) + survey.inlinings(2)]
            same += shifts(draft)
            self.budget.left -= (len(general) + len(same)) * (len(draft.rules) + 20)
            general.sort(key=lambda one: -one.score(weight))
            found = [tidied(one, self.budget) for one in general[: P["tidy"]]]
            found += map(without_needless_categories, same)
            self._next[key] = found
        return self._next[key]

    def climb(self, draft, weight, width=1, patience=3):
        best, beam, seen, idle = draft, [draft], {draft.shape}, 0
        while beam and idle < patience and self.budget.left > 0:
            found = [one for draft in beam for one in self.successors(draft, weight)]
            beam = []
            for one in sorted(found, key=lambda one: -one.score(weight)):
                if one.shape not in seen and len(beam) < width:
                    seen.add(one.shape)
                    if self.allows(one):
                        beam.append(one)
            idle += 1
            if beam and beam[0].score(weight) > best.score(weight):
                best, idle = beam[0], 0
        return best

    def improved(self, draft):
        weight = self.weight
        while draft.shape not in self._shaken and self.budget.left > 0:
            self._shaken.add(draft.shape)
            parses = parsed(draft, self.examples, self.budget)
            again = without_needless_categories(recounted(draft, parses))
            if again.score(weight) > draft.score(weight):
                draft = self.climb(again, weight)
                continue
            for upset in upsets(draft, parses):
                found = self.climb(
                    without_needless_categories(upset), weight, P["width"], P["patience"]
                )
                if found.score(weight) > draft.score(weight):
                    draft = found
                    break
        return draft

    def best(self, listed):
        classed = list(
            islice(
                filter(
                    self.allows,
                    (reduce(classify, one, listed) for one in word_classes(self.examples)),
                ),
                1,
            )
        )
        starts = (
            [(one, 1) for one in classed[:1]]
            + [(listed, 1)]
            + [(one, 0.4) for one in classed[:1]]
            + [(listed, 0.4)]
        )
        found = []
        for start, share in starts:
            draft = self.climb(start, share * self.weight, P["width"], P["patience"])
            draft = self.climb(draft, self.weight, P["width"], P["patience"])
            found.append(self.improved(draft))
            self.log.append(
                (round(found[-1].score(self.weight)), int((P["work"] - self.budget.left) / 1000))
            )
        return max(found, key=lambda one: one.score(self.weight))
