"""Arguments that name a corpus and say how to read it."""

import argparse
from collections.abc import Callable, Container
from pathlib import Path
from typing import Any

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.cli.files import Input
from mmerge_graph.corpus.corpus import Corpus, Lexicon
from mmerge_graph.corpus.negatives import read_negatives
from mmerge_graph.corpus.read import read_corpus, read_held_out, read_lexicon
from mmerge_graph.corpus.readers.formats import FORMATS
from mmerge_graph.corpus.reading import COLUMNS, DATES, FIELDS, TOKENS, Reading

_TOKEN_CHOICES = (
    "tokens",
    "separator",
    "lower",
    "split_punctuation",
    "sentences",
    "min_count",
    "keep_empty",
    "collapse_repeats",
)
_TABLE_CHOICES = (*COLUMNS, "dates", "lifecycle", "comment")
_FILE_CHOICES = ("format", "encoding")


def add_training_corpus(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    """The positional ``corpus`` (a list of files), with every choice of how to read it."""
    add_held_out_corpus(parser, optional)
    add = parser.add_argument_group("making tokens (the model remembers these)").add_argument
    add(
        "--tokens",
        choices=("auto", *TOKENS),
        help="what lines are split into (default: characters, if no line has a space)",
    )
    add("--separator", metavar="TEXT", help="split lines at this, so that tokens may hold spaces")
    add("--lower", action="store_true", help="lower-case every token")
    add("--split-punctuation", action="store_true", help="make each punctuation mark a token")
    add("--sentences", action="store_true", help="cut running text into sentences")
    add("--min-count", type=int, metavar="N", help="tokens seen under N times become <rare>")
    add("--keep-empty", action="store_true", help="take blank lines as empty sequences")
    add("--collapse-repeats", action="store_true", help="count each run of one token once")
    add("--field", choices=FIELDS, help="what to take from a treebank; tag is UPOS (default: form)")


def add_held_out_corpus(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    """The positional ``corpus``, to be read the way that a model's training corpus was."""
    parser.add_argument(
        "corpus",
        type=Input,
        nargs="*" if optional else "+",
        default=[],
        metavar="CORPUS",
        help="files or folders: text with a sequence a line, tables, logs, treebanks, "
        "transcripts or annotations; - is standard input",
    )
    _add_file_choices(parser.add_argument_group("reading files").add_argument)


def _add_file_choices(add: Callable[..., object]) -> None:
    add("--format", choices=("auto", *FORMATS), help="(default: told by name and content)")
    add("--encoding", metavar="NAME", help="a legacy encoding, such as cp1252")
    add("--comment", metavar="TEXT", help="skip the lines that begin with this, such as '#'")
    add("--column", metavar="NAME", help="the column whose cells are the lines; a tier; a speaker")
    add("--count-column", metavar="NAME", help="a column that says how often each row occurred")
    add("--group-column", metavar="NAME", help="a column that puts each sequence in a group")
    add("--individual-column", metavar="NAME", help="a column that says who made each sequence")
    add(
        "--censored",
        nargs="?",
        const=True,
        metavar="COLUMN",
        help="the sequences were cut off before they ended: all, or those that this column marks",
    )
    add("--case-column", metavar="NAME", help="an event log's column of case ids")
    add("--activity-column", metavar="NAME", help="its column of activities")
    add("--time-column", metavar="NAME", help="its column of times, or several: DATE+CLOCK")
    add("--dates", choices=("auto", *DATES), help="how it spells a date such as 01/02/03")
    add("--lifecycle", metavar="STAGE", help="take only its events at this stage, such as complete")


def add_dev(parser: argparse.ArgumentParser, purpose: str) -> None:
    parser.add_argument("--dev", type=Input, metavar="FILE", help=purpose)


def add_negatives(parser: argparse.ArgumentParser) -> None:
    purpose = "sequences that the model must reject, read like the corpus"
    parser.add_argument("--negatives", type=Input, metavar="FILE", help=purpose)


def training_corpus(
    arguments: argparse.Namespace, read: Callable[..., Corpus] = read_corpus
) -> Corpus:
    choices = _given(arguments, "field", *_TOKEN_CHOICES, *_TABLE_CHOICES, *_FILE_CHOICES)
    return read(map(Path, arguments.corpus), **choices)


def held_out_corpus(
    arguments: argparse.Namespace, files: list[str], reading: Reading, vocabulary: Container[str]
) -> Corpus:
    choices = _given(arguments, *_TABLE_CHOICES, *_FILE_CHOICES)
    return read_held_out(map(Path, files), reading, vocabulary, **choices)


def added_corpus(
    arguments: argparse.Namespace, reading: Reading, vocabulary: Container[str]
) -> Corpus:
    """The examples to add to ``--start``, whose own way of making tokens cannot change."""
    for name, value in _given(arguments, "field", *_TOKEN_CHOICES).items():
        if value not in (False, "auto", getattr(reading, name)):
            raise MergeError(
                f"--start makes tokens as for its own examples, so leave out {option(name)}. "
                "To change them, learn again from the old and the new examples together."
            )
    return held_out_corpus(arguments, arguments.corpus, reading, vocabulary)


def dev_corpus(arguments: argparse.Namespace, training: Corpus) -> Corpus | None:
    if arguments.dev is None:
        return None
    return held_out_corpus(arguments, [arguments.dev], training.reading, set(training.vocabulary))


def negatives_of(arguments: argparse.Namespace, training: Corpus) -> list[list[str]]:
    """The sequences of ``--negatives``, and those that the corpus's own file marks as negative."""
    return read_negatives(arguments.negatives, training, arguments.encoding)


def lexicon(arguments: argparse.Namespace, training: Corpus) -> Lexicon | None:
    """The words' tags from ``--lexicon``, where it was given."""
    if arguments.lexicon is None:
        return None
    return read_lexicon(arguments.lexicon, training.reading, arguments.encoding)


def _given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    """The flags that the user gave. The library has the defaults of the rest."""
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}
