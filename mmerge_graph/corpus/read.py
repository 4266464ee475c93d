"""The ways in: a corpus to train on, a corpus to score, one sequence, and a lexicon."""

from collections.abc import Collection, Container, Iterable
from dataclasses import replace
from typing import IO, Any

from mmerge_graph.base.errors import MergeError, check_choice
from mmerge_graph.base.files import PathLike
from mmerge_graph.corpus.containers import is_series, token_list
from mmerge_graph.corpus.corpus import Corpus, Lexicon
from mmerge_graph.corpus.part import Request
from mmerge_graph.corpus.prose import in_sentences, with_prose
from mmerge_graph.corpus.readers.sources import gather
from mmerge_graph.corpus.reading import DESIGN, RARE, TOKENS, Reading
from mmerge_graph.corpus.spacing import as_typed
from mmerge_graph.corpus.splitting import remark_on_marks, settled
from mmerge_graph.corpus.tokens import frequent, has_rare, read_again, split_part, with_rare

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
    sentences: bool = False,
    min_count: int = 1,
    keep_empty: bool = False,
    field: str = "form",
    case_column: str | None = None,
    activity_column: str | None = None,
    time_column: str | None = None,
    dates: str = "auto",
    column: str | None = None,
    count_column: str | None = None,
    lifecycle: str | None = None,
    group_column: str | None = None,
    individual_column: str | None = None,
    censored: bool | str = False,
    collapse_repeats: bool = False,
    comment: str | None = None,
) -> Corpus:
    r"""Read token sequences. A model remembers these choices, and applies them when it scores.

    Parameters
    ----------
    source
        A file (``"-"`` is standard input), a folder, a pattern such as ``"songs/*.txt"``, an open
        file, a list of `pathlib.Path` objects, a data frame, or any iterable of lines or of token
        lists. A file may be gzipped.
    format
        ``text``, ``conllu``, ``conll`` (a word a line), ``tagged`` (word/TAG), ``log`` (events in
        a table), ``xes``, ``column``, ``wide`` (a row's cells are its tokens), ``abbadingo``,
        ``fasta``, ``jsonl``, ``chat`` (CHILDES), ``annotations`` (Praat, ELAN, Audacity, Raven,
        TIMIT), ``paths`` (pathpy), ``trees`` (in brackets) or ``blocks`` (an event a line).
        By default the file's name and content tell.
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
    sentences
        Cut running text into sentences, also across wrapped lines.
    min_count
        Tokens seen less often become the one token ``<rare>``.
    keep_empty
        Take a file's blank lines as empty sequences.
    field
        What a treebank's tokens are: ``form``, ``lemma``, ``tag`` (UPOS) or ``xpos``.
    case_column, activity_column, time_column
        An event log's columns, where they do not have the usual names. ``A+B`` joins the columns
        of a case or a time. Any column may be given by its number: ``"1"`` is the first.
    dates
        ``day-first``, ``month-first`` or ``year-first``, where a log's dates do not show it.
    column
        The column of a table whose cells are the lines. Of a wide table, ``FIRST:LAST``.
        Of annotations, the tier; of a transcript, the speaker.
    count_column
        The column that says how often each row occurred.
    lifecycle
        Of a log's events, take only those at this stage, such as ``complete``.
    group_column
        The column that puts each sequence in a group. `Corpus.groups` has each group's corpus.
    individual_column
        The column that says who made each sequence, so that the statistics respect individuals.
    censored
        True where observation stopped before the sequences ended, or the column that says so of
        each (yes or no, 1 or 0). A cut-off end is no event.
    collapse_repeats
        Count each run of one token once: ``a a a b`` becomes ``a b``.
    comment
        Skip the lines that begin with this text, such as ``#``.

    Returns
    -------
    Corpus
        The sequences, with any names, groups, individuals and tags that the source has.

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
    return _read(**locals())


def read_examples(source: CorpusLike, known: Collection[str] = (), **choices: Any) -> Corpus:
    """Like `read_corpus`, but prose is read as prose, unless `tokens` or a `separator` is given.

    `known` are the tokens of a grammar that the examples are to fit.

    >>> read_examples(["The vet met Dr. Lee. Lee paid the vet."]).sequences
    [['the', 'vet', 'met', 'Dr.', 'Lee', '.'], ['Lee', 'paid', 'the', 'vet', '.']]
    """
    return _read(source, wants_prose=True, known=known, **choices)


def _read(
    source: CorpusLike,
    format: str = "auto",
    encoding: str | None = None,
    tokens: str = "auto",
    wants_prose: bool = False,
    known: Collection[str] = (),
    **choices: Any,
) -> Corpus:
    check_choice("kind of tokens", tokens, ("auto", *TOKENS))
    reading = Reading(tokens="words" if tokens == "auto" else tokens, **choices)
    if isinstance(source, Corpus) and len(source):
        if tokens == "auto" and format == "auto" and reading == Reading():
            return source
        for choice in DESIGN:
            if reading.named(choice) not in (None, source.reading.named(choice)):
                raise MergeError(f"A Corpus has no columns: give {choice}= where the file is read.")
        layered = _layered(source.reading, replace(reading, format=format), tokens != "auto")
        corpus = read_again(source, layered)
    else:
        part = gather(source, Request(reading, format, encoding))
        if format != "auto" or part.format not in ("", "text"):
            reading = replace(reading, format=part.format if format == "auto" else format)
        if tokens == "auto" and format != "text":
            remark_on_marks(part, reading)
        if tokens == "auto":
            reading = with_prose(part, reading, wants_prose, known)
        part = in_sentences(part) if reading.sentences else part
        is_column = is_series(source) or part.format == "column"
        is_open = tokens == "auto" and all(len(token) == 1 for token in known)
        reading = as_typed(settled(reading, part, is_open, is_column))
        corpus = split_part(part, Request(reading), known)
    least = reading.min_count
    return corpus if least == 1 else with_rare(corpus, frequent(corpus, least))


def read_held_out(
    source: CorpusLike,
    reading: Reading,
    vocabulary: Container[str],
    *,
    format: str = "auto",
    encoding: str | None = None,
    may_be_empty: bool = False,
    **choices: Any,
) -> Corpus:
    """Read a corpus the way that a model's training corpus was read, but for any `choices`."""
    overruled = [name for name, value in choices.items() if value != getattr(reading, name)]
    reading = replace(reading, **choices)
    if isinstance(source, Corpus) and len(source):
        corpus = read_again(source, reading, vocabulary)
    else:
        request = Request(reading, format, encoding, vocabulary, overruled, may_be_empty)
        part = gather(source, request)
        corpus = split_part(in_sentences(part) if reading.sentences else part, request)
    return with_rare(corpus, vocabulary) if has_rare(reading, vocabulary) else corpus


def read_sequence(
    sequence: SequenceLike, reading: Reading, vocabulary: Container[str]
) -> list[str]:
    """Read one sequence the way that a model's training corpus was read."""
    if isinstance(sequence, str):
        request = Request(reading, vocabulary=vocabulary)
        listed = request.or_listed(sequence)
        tokens = request.split(listed) if isinstance(listed, str) else listed
    else:
        tokens = token_list(sequence, reading)
    rare = has_rare(reading, vocabulary)
    return [RARE if rare and one not in vocabulary else one for one in reading.collapsed(tokens)]


def read_lexicon(file: PathLike, reading: Reading, encoding: str | None = None) -> Lexicon:
    """Each word's tags, from a treebank or word/TAG text, with words spelled as `reading` would."""
    field = "lemma" if reading.field == "lemma" else "form"
    words = Reading(lower=reading.lower, field=field, format="tagged")
    lexicon = gather(file, Request(words, encoding=encoding, vocabulary=())).lexicon
    if lexicon is None:
        raise MergeError(f"{file} has no tags: give a treebank, or word/TAG text.")
    return lexicon


def _layered(first: Reading, second: Reading, tokens_given: bool) -> Reading:
    """A corpus's reading, with the choices that a second call made."""
    defaults = vars(Reading())
    changes = {name: value for name, value in vars(second).items() if value != defaults[name]}
    if tokens_given or second.separator or second.split_punctuation:
        changes |= {"tokens": second.tokens, "separator": second.separator, "prose": False}
        return as_typed(replace(first, **changes))
    return replace(first, **changes)
