"""A comparison's verdict, in sentences."""

from itertools import islice

from mmerge_graph.base.text import counted, printable
from mmerge_graph.comparison.figures import Figures, Match, Row, all_rows, row_named
from mmerge_graph.model.starts import ngram_order
from mmerge_graph.statistics.design import SIGNIFICANCE
from mmerge_graph.statistics.tables import p_phrase

# Perplexities that differ by less than this share count as equal.
AS_GOOD = 0.0005
_TINY = 30


def match_name(ngram: str) -> str:
    """What the row of an n-gram model's match is called."""
    return f"{ngram} match"


def verdict(comparison: Figures) -> list[str]:
    """For each merged model: whether it is better than the baseline, how surely, and its size.

    A cross-validation begins with its answer. A test ends with how few states match each n-gram
    model.
    """
    baseline = row_named(comparison, comparison.baseline)
    lines = _on_orders(comparison, baseline) if comparison.folds else []
    # The folds' intervals leave out how much the models vary, which in a tiny sample is the most.
    is_tiny = comparison.too_small and comparison.sequences < _TINY
    for row in comparison.rows:
        if row.kind != "ngram":
            quality = _quality(row, baseline, None if is_tiny else row.interval)
            lines.append(f"{printable(row.name)}: {quality}, with {_size(row, baseline)}.")
    return lines + [_answer(match, comparison) for match in comparison.matches]


def _on_orders(comparison: Figures, best: Row) -> list[str]:
    if comparison.too_small:
        return [
            f"The sample is too small to tell whether first order is enough: its "
            f"{counted(comparison.tokens, 'token')} support no more than the {best.name} model."
        ]
    lines, p_value = [_best_order(comparison, best)], comparison.p_value
    if p_value is None:
        return lines
    test = f"{p_phrase(p_value)}{', within individuals' * bool(comparison.individuals)}"
    if p_value > SIGNIFICANCE:
        lines.append(f"Two tokens were not found to tell more than one ({test}).")
    elif (ngram_order(best.name) or 1) > 2:
        lines.append(f"Two tokens tell more than one ({test}).")
    else:
        return [
            *lines,
            f"Two tokens tell more than one ({test}), but too little to help the trigram.",
        ]
    higher = comparison.rows[comparison.rows.index(best) + 1 :]
    ahead = (row for row in higher if row.kind == "ngram" and row.interval and row.interval[1] < 0)
    cause = "smoothing less" + " or by telling individuals apart" * bool(comparison.individuals)
    return lines + [
        f"The {row.name} model scores better, but only by {cause}: its memory adds nothing."
        for row in islice(ahead, 1)
    ]


def _best_order(comparison: Figures, best: Row) -> str:
    """Which n-gram order is best, and whether the best of the other models beats it."""
    order = ngram_order(best.name) or 1
    others = [row for row in comparison.rows if row.kind != "ngram"]
    rival = min(others, key=lambda row: row.test_perplexity, default=None)
    low, high = (rival and rival.interval) or (0, 0)
    is_clear = rival is not None and abs(rival.difference) >= AS_GOOD * best.test_perplexity
    wins, loses = is_clear and high < 0, is_clear and low > 0
    # A graph can win by pooling tokens or by remembering more, so that settles nothing.
    lead = "The" if wins else "First order is enough: the"
    if order > 2 or (comparison.p_value is not None and comparison.p_value <= SIGNIFICANCE):
        lead = f"First order is not enough{':' if order > 2 else ', though'} the"
    memory = counted(order - 1, "token") if order > 1 else "no token"
    sentence = f"{lead} best n-gram model is the {best.name} model, which remembers {memory}"
    if rival is None:
        return f"{sentence}."
    outcome = "beats it" if wins else "is worse" if loses else "ties with it"
    size = f", with {counted(rival.states, 'state')} to its {best.states:,}" if rival.states else ""
    difference = f"difference in perplexity {difference_text(rival)}"
    return f"{sentence}; the {printable(rival.name)} {outcome}{size} ({difference})."


def no_match(ngram: str) -> str:
    return f"No graph was found that matches the {ngram} model with fewer states"


def _answer(match: Match, comparison: Figures) -> str:
    ngram = row_named(comparison, match.model)
    if match.row is None:
        merged = (row for row in all_rows(comparison) if row.kind == "merged")
        sizes = [row.states or 0 for row in merged if row.test_perplexity <= ngram.test_perplexity]
        sizes = [size for size in sizes if size < (ngram.states or 0)]
        though = f"; on test, one of {counted(min(sizes), 'state')} does" if sizes else ""
        return f"{no_match(match.model)}{though}."
    states, quality = match.row.states or 0, _quality(match.row, ngram, match.interval, named=False)
    return (
        f"{counted(states, 'state')} match{'es' * (states == 1)} the {match.model} model's "
        f"{ngram.states:,} on held-out data; on test, {quality}."
    )


def difference_text(row: Row) -> str:
    size = max(map(abs, (row.difference, *(row.interval or ()))))
    digits = 3 if size < 0.1 else 2 if size < 10 else 1 if size < 100 else 0
    bounds = ", ".join(f"{bound:+.{digits}f}" for bound in row.interval or ())
    return f"{row.difference:+.{digits}f}" + (f" [{bounds}]" if bounds else "")


def _quality(row: Row, other: Row, interval: tuple[float, float] | None, named: bool = True) -> str:
    change, name = row.test_perplexity / other.test_perplexity - 1, f"the {other.name} model"
    if abs(change) < AS_GOOD:
        return "as good" + f" as {name}" * named
    if interval is None:
        sureness = "too few test sequences to be sure"
    elif interval[0] <= 0 <= interval[1]:
        sureness = "within chance"
    else:
        sureness = "beyond chance"
    direction = "better" if change < 0 else "worse"
    return f"{abs(change):.1%} {direction}{f' than {name}' * named} ({sureness})"


def _size(row: Row, baseline: Row) -> str:
    ratio = row.parameters / baseline.parameters
    return f"{ratio:,.1f} times its parameters" if ratio > 1 else f"{ratio:.0%} of its parameters"
