"""Give a corpus's perplexity under a model, or list its most surprising sequences."""

import argparse
from itertools import islice

from rich.text import Text

from mmerge_graph.base.progress import log
from mmerge_graph.base.symbols import END
from mmerge_graph.base.text import counted, show_token
from mmerge_graph.cli.corpus_options import add_held_out_corpus, held_out_corpus
from mmerge_graph.cli.model_view import title_of
from mmerge_graph.cli.negatives_view import (
    add_negatives_to_check,
    as_field,
    sentence,
    show_told_apart,
    told_apart,
)
from mmerge_graph.cli.options import add_json, add_limit, add_model, add_smoothing, load_scorer
from mmerge_graph.cli.output import print_json, print_table, say
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.scoring.evaluation import Evaluation, evaluate
from mmerge_graph.scoring.prediction import as_predictor
from mmerge_graph.scoring.shapes import is_of_values
from mmerge_graph.scoring.surprises import Surprise, surprises

_CONTEXT, _EXPECTED = 5, 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_smoothing(parser, "none")
    parser.add_argument(
        "--surprises", action="store_true", help="score each sequence, most surprising first"
    )
    add_negatives_to_check(parser)
    add_limit(parser)
    add_json(parser)
    add_held_out_corpus(parser)


def run(arguments: argparse.Namespace) -> None:
    model = load_scorer(arguments.model, arguments.states)
    reader = as_predictor(model)
    corpus = held_out_corpus(arguments, arguments.corpus, reader.reading, reader.index)
    smoothing = None if arguments.smoothing == "none" else arguments.smoothing
    result = (surprises if arguments.surprises else evaluate)(model, corpus, smoothing=smoothing)
    negatives = told_apart(model, arguments, corpus.negatives)
    if arguments.json:
        print_json(vars(result) | as_field(negatives) if isinstance(result, Evaluation) else result)
        if negatives and arguments.surprises:
            log.info(sentence(negatives, reader.reading))
        return
    if isinstance(result, Evaluation):
        _show_evaluation(result)
    else:
        _show_surprises(result, reader.reading, arguments.limit)
        if isinstance(model, MarkovModel) and is_of_values(model):
            say("Rare shapes come first, and then high perplexities.", "dim")
    show_told_apart(negatives, reader.reading)


def _show_evaluation(result: Evaluation) -> None:
    print_table(
        "",
        ["Measure", "Value"],
        [
            ["Sequences", result.sequences],
            ["Tokens", result.tokens],
            ["Unknown tokens", result.unknown],
            ["Perplexity", result.perplexity],
            ["Perplexity, unknown tokens left out", result.perplexity_known],
            ["Log perplexity (the paper's)", f"{result.log_perplexity:.3f}"],
        ],
    )


def _show_surprises(found: list[Surprise], reading: Reading, limit: int) -> None:
    outside = sum(one.fails_at is not None for one in found)
    summary = counted(len(found), "sequence") + (
        f", {outside:,} outside the language" * bool(outside)
    )
    alike: dict[tuple[str, ...], list[Surprise]] = {}
    for one in found:
        alike.setdefault(tuple(one.tokens), []).append(one)
    print_table(
        title_of(summary, len(alike), limit),
        ["Sequence", "Times", "Perplexity", "Accepted", "Tokens", "Expected at »"],
        [
            [
                one.name or str(one.index + 1),
                1 + len(copies),
                one.perplexity,
                "yes" if one.fails_at is None else "no",
                _marked(one, reading),
                _expected(one),
            ]
            for one, *copies in islice(alike.values(), limit)
        ],
    )
    say("» marks where a sequence fails, or else its least expected place.", "dim")
    say("Equal sequences share a row. --json has each of them, in full.", "dim")


def _expected(surprise: Surprise) -> str:
    shown = ["(end)" if token is END else show_token(str(token), 16) for token in surprise.expected]
    return " ".join(shown[:_EXPECTED]) + " …" * (len(shown) > _EXPECTED)


def _marked(surprise: Surprise, reading: Reading) -> Text:
    place = surprise.weakest_at if surprise.fails_at is None else surprise.fails_at
    context = _CONTEXT * (8 if reading.tokens == "characters" else 1)
    tokens = [show_token(token) for token in surprise.tokens]
    before = ["…"] * (place > context) + tokens[max(place - context, 0) : place]
    after = tokens[place + 1 : place + context] + ["…"] * (len(tokens) > place + context)
    culprit = tokens[place] if place < len(tokens) else "(end)"
    head, tail = reading.join([*before, ""]), reading.join(["", *after])
    return Text.assemble(head, (f"»{culprit}", "bold red"), tail)
