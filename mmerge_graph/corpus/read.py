"""The ways in: a corpus to train on, a corpus to score, one sequence, and a lexicon."""

from collections.abc import Container, Iterable
from dataclasses import replace
from typing import IO, Any

from mmerge_graph.base.errors import MergeError, check_choice
from mmerge_graph.base.files import PathLike
from mmerge_graph.corpus.corpus import Corpus, Lexicon
from mmerge_graph.corpus.reading import RARE, TOKENS, Reading
from mmerge_graph.corpus.sources import Request, gather
from mmerge_graph.corpus.tokens import (
    frequent,
    has_rare,
    read_again,
    settled,
    split_part,
    token_list,
    with_rare,
)

SequenceLike = str | Iterable[str]
CorpusLike = Corpus | PathLike | IO[Any] | Iterable[SequenceLike | PathLike]


def read_corpus(
    source: CorpusLike,
    *,
    format: str = "auto",
    encoding: str | None = None,
    tokens: str = "auto",
    separator: str | None = None,
    lower: bool = False,
    split_punctuation: bool = False,
    min_count: int = 1,
    keep_empty: bool = False,
    field: str = "form",
    case_column: str | None = None,
    activity_column: str | None = None,
    time_column: str | None = None,
    dates: str = "auto",
) -> Corpus:
    r"""Read token sequences. A model remembers these choices, and applies them when it scores.

    Parameters
    ----------
    source
        A path (``"-"`` is standard input), an open file, a list of `pathlib.Path` objects, or any
        iterable of lines or of token lists. A file may be gzipped.
    format
        ``text``, ``conllu``, ``tagged`` (word/TAG), ``log`` (events in CSV or TSV), ``abbadingo``
        or ``jsonl``. By default the file's name and content tell.
    encoding
        The encoding of a file that is neither UTF-8 nor marked as UTF-16 or UTF-32.
    tokens
        Split lines into ``words`` or ``characters``. By default characters, if no line has a space.
    separator
        Split lines at this text, so that tokens may hold spaces.
    lower
        Lower-case every token.
    split_punctuation
        Make each punctuation mark a token, except inside ``don't``, ``e-mail`` or ``9:15``.
    min_count
        Tokens seen less often become the one token ``<rare>``.
    keep_empty
        Take a file's blank lines as empty sequences.
    field
        What a treebank's tokens are: ``form``, ``lemma``, ``tag`` (UPOS) or ``xpos``.
    case_column, activity_column, time_column
        An event log's columns, where they do not have the usual names.
    dates
        ``day-first``, ``month-first`` or ``year-first``, where a log's dates do not show it.

    Examples
    --------
    >>> lines = ["Yes, yes.", "No, yes!"]
    >>> mm.read_corpus(lines, lower=True, split_punctuation=True, min_count=2)[1]
    ['<rare>', ',', 'yes', '<rare>']
    >>> with open("log.csv", "w") as file:
    ...     _ = file.write("Case;Activity;Time\n007;pay;10:30\n007;sign in;9:15\n")
    >>> log = mm.read_corpus("log.csv")
    >>> log.names, log.sequences
    (['007'], [['sign in', 'pay']])
    """
    check_choice("kind of tokens", tokens, ("auto", *TOKENS))
    reading = Reading(
        tokens="words" if tokens == "auto" else tokens,
        keep_empty=keep_empty,
        lower=lower,
        split_punctuation=split_punctuation,
        separator=separator,
        min_count=min_count,
        field=field,
        case_column=case_column,
        activity_column=activity_column,
        time_column=time_column,
        dates=dates,
    )
    if isinstance(source, Corpus) and len(source):
        choices = replace(reading, format=format)
        if tokens == "auto" and choices == Reading():
            return source
        corpus = read_again(source, _layered(source.reading, choices, tokens != "auto"))
    else:
        part, formats = gather(source, reading, Request(format, encoding))
        _check_choices_apply(reading, formats)
        found = set(formats.values()) if format == "auto" else {format}
        if len(found) == 1 and (found != {"text"} or format == "text"):
            reading = replace(reading, format=found.pop())
        corpus = split_part(part, settled(reading, part, tokens == "auto"))
    return corpus if min_count == 1 else with_rare(corpus, frequent(corpus, min_count))


def read_held_out(
    source: CorpusLike,
    reading: Reading,
    vocabulary: Container[str],
    *,
    format: str = "auto",
    encoding: str | None = None,
    may_be_empty: bool = False,
) -> Corpus:
    """Read a corpus the way that a model's training corpus was read."""
    if isinstance(source, Corpus) and len(source):
        corpus = read_again(source, reading)
    else:
        part, _ = gather(source, reading, Request(format, encoding, may_be_empty))
        corpus = split_part(part, reading)
    return with_rare(corpus, vocabulary) if has_rare(reading, vocabulary) else corpus


def read_sequence(
    sequence: SequenceLike, reading: Reading, vocabulary: Container[str]
) -> list[str]:
    """Read one sequence the way that a model's training corpus was read."""
    tokens = reading.split(sequence) if isinstance(sequence, str) else token_list(sequence, reading)
    rare = has_rare(reading, vocabulary)
    return [RARE if rare and token not in vocabulary else token for token in tokens]


def read_lexicon(file: PathLike, reading: Reading, encoding: str | None = None) -> Lexicon:
    """Each word's tags, from CoNLL-U or word/TAG text, with words spelled as `reading` would."""
    field = "lemma" if reading.field == "lemma" else "form"
    words = Reading(lower=reading.lower, field=field, format="tagged")
    lexicon = gather(file, words, Request(encoding=encoding))[0].lexicon
    if lexicon is None:
        raise MergeError(f"{file} has no tags: give a CoNLL-U file, or word/TAG text.")
    return lexicon


def _check_choices_apply(reading: Reading, formats: dict[str, str]) -> None:
    """Refuse a field or a column that a file does not have, rather than ignore it."""
    columns = reading.case_column or reading.activity_column or reading.time_column
    for name, found in formats.items():
        if reading.field != "form" and found not in ("conllu", "tagged"):
            raise MergeError(
                f"{name} has no field {reading.field!r}: only CoNLL-U and word/TAG text have "
                "fields. Drop --field, or name the --format."
            )
        if columns and found != "log":
            raise MergeError(f"{name} has no header with those columns. Try --format log.")


def _layered(first: Reading, second: Reading, tokens_given: bool) -> Reading:
    """A corpus's reading, with the choices that a second call made."""
    defaults = vars(Reading())
    changes = {name: value for name, value in vars(second).items() if value != defaults[name]}
    if tokens_given or second.separator or second.split_punctuation:
        changes |= {"tokens": second.tokens, "separator": second.separator}
    return replace(first, **changes)
