"""OpenFst's text format: a weighted automaton in the log semiring, and its symbol table."""

import math
import re

from mmerge_graph.base.progress import log
from mmerge_graph.base.symbols import END, START
from mmerge_graph.base.text import counted, printable, show_token
from mmerge_graph.model.graph import MarkovModel, State, has_ends

_EPSILON = "<eps>"
# OpenFst cuts its input lines at 8,096 bytes, and an arc spells its symbol twice.
_LONGEST_SYMBOL = 900


def automaton_and_symbols(model: MarkovModel) -> tuple[str, str]:
    """An arc for each edge and each token of the state that it enters; `END` is a final weight."""
    outputs: dict[State, dict[str, float]] = {node: model.nodes[node]["outputs"] for node in model}
    symbols = _symbols(sorted({token for tokens in outputs.values() for token in tokens}))
    arcs = {
        state: [(symbols[token], -math.log(share)) for token, share in tokens.items()]
        for state, tokens in outputs.items()
    }
    lines = []
    for state in [START, *model.states]:
        source = 0 if state is START else state
        for target, edge in model.succ[state].items():
            if target is END:
                lines.append(f"{source}\t{edge['cost']:.12g}\n")
            lines += [
                f"{source}\t{target}\t{symbol}\t{symbol}\t{edge['cost'] + cost:.12g}\n"
                for symbol, cost in arcs[target]
            ]
    if not has_ends(model):  # Any prefix is then accepted, with its probability.
        lines += [f"{state}\t0\n" for state in [0, *model.states]]
    table = (f"{symbol}\t{number}\n" for number, symbol in enumerate([_EPSILON, *symbols.values()]))
    return "".join(lines), "".join(table)


def _symbols(vocabulary: list[str]) -> dict[str, str]:
    """A symbol for each token: the token itself, wherever OpenFst can read that."""
    symbols = {token: printable(re.sub(r"\s", "_", token), _LONGEST_SYMBOL) for token in vocabulary}
    changed = [token for token in vocabulary if symbols[token] != token or token in ("", _EPSILON)]
    taken = {"", _EPSILON} | set(vocabulary).difference(changed)
    for token in changed:
        while symbols[token] in taken:
            symbols[token] += "_"
        taken.add(symbols[token])
    if changed:
        log.warning(
            f"Respelled {counted(len(changed), 'token')} that OpenFst cannot read, such as "
            f"{show_token(changed[0])} as {show_token(symbols[changed[0]])}."
        )
    return symbols
