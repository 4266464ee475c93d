"""How many negative examples a model tells apart from its language."""

import argparse
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.text import counted, printable
from mmerge_graph.cli.files import Input
from mmerge_graph.cli.output import say
from mmerge_graph.corpus.corpus import encode
from mmerge_graph.corpus.read import read_held_out
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.scoring.prediction import as_predictor
from mmerge_graph.scoring.predictor import Predictor, Scorable

_EXAMPLES = 3


@dataclass(frozen=True)
class ToldApart:
    """Of so many distinct negative `sequences`, how many are `rejected`, and which are not."""

    sequences: int
    rejected: int
    accepted: list[Sequence[str]]


def add_negatives_to_check(parser: argparse.ArgumentParser) -> None:
    purpose = "say how many of these sequences the model rejects"
    parser.add_argument("--negatives", type=Input, metavar="FILE", help=purpose)


def told_apart(
    model: MarkovModel | Scorable, arguments: argparse.Namespace, own: Iterable[Sequence[str]] = ()
) -> ToldApart | None:
    """The verdict on ``--negatives`` and on a corpus's or a history's `own`, if there are any."""
    negatives = list(own)
    if isinstance(model, Predictor):
        if arguments.negatives is None:
            return None
        raise MergeError(
            "A predictor rejects nothing: give a graph or a grammar, or drop --negatives."
        )
    if arguments.negatives is None and not negatives:
        return None
    exact = as_predictor(model)
    if arguments.negatives is not None:
        file, encoding = Path(arguments.negatives), getattr(arguments, "encoding", None)
        given = read_held_out(
            file, exact.reading, exact.index, encoding=encoding, may_be_empty=True
        )
        negatives += given.negatives or given.sequences
    distinct = dict.fromkeys(map(tuple, negatives))
    accepted: list[Sequence[str]] = [
        tokens
        for tokens in distinct
        if exact.log_probabilities(encode([tokens], exact.index)).min() > -math.inf
    ]
    return ToldApart(len(distinct), len(distinct) - len(accepted), sorted(accepted, key=len))


def as_field(verdict: ToldApart | None) -> dict[str, ToldApart]:
    """What a verdict adds to a result in JSON."""
    return {"negatives": verdict} if verdict else {}


def sentence(verdict: ToldApart, reading: Reading) -> str:
    text = f"The model rejects {verdict.rejected:,} of {counted(verdict.sequences, 'negative')}."
    shown = [f"'{printable(reading.join(tokens), 40)}'" for tokens in verdict.accepted[:_EXAMPLES]]
    more = f" and {len(verdict.accepted) - _EXAMPLES:,} more" * (len(verdict.accepted) > _EXAMPLES)
    return f"{text} It accepts {', '.join(shown)}{more}." if shown else text


def show_told_apart(verdict: ToldApart | None, reading: Reading) -> None:
    if verdict:
        say()
        say(sentence(verdict, reading))
