"""The ways in: a corpus to train on, a corpus to score, one sequence, and a lexicon."""

from collections import Counter
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import IO, Any, cast

from mmerge_graph.base.errors import MergeError, check_choice
from mmerge_graph.base.files import PathLike
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.corpus import Corpus, Lexicon
from mmerge_graph.corpus.part import Part, collector_paused, lexicon_of, pairs_of
from mmerge_graph.corpus.reading import FORMATS, RARE, TOKENS, Reading
from mmerge_graph.corpus.sources import gather, token_list

SequenceLike = str | Iterable[str]
CorpusLike = Corpus | PathLike | IO[Any] | Iterable[SequenceLike | PathLike]

_SEPARATORS = (",", ";", "|", "→")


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
        format=format,
        field=field,
        case_column=case_column,
        activity_column=activity_column,
        time_column=time_column,
        dates=dates,
    )
    if isinstance(source, Corpus) and source.sequences:
        if tokens == "auto" and reading == Reading():
            return source
        corpus = _read_again(source, _layered(source.reading, reading, tokens != "auto"))
    else:
        part, formats = gather(source, reading, format, encoding)
        _check_choices_apply(reading, formats)
        corpus = _split(part, _settled(reading, part, set(formats.values()), tokens == "auto"))
    if min_count == 1:
        return corpus
    counts = Counter(chain.from_iterable(corpus.sequences))
    return _with_rare(corpus, {token for token, count in counts.items() if count >= min_count})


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
    check_choice("format", format, ("auto", *FORMATS))
    if isinstance(source, Corpus) and source.sequences:
        corpus = _read_again(source, reading)
    else:
        corpus = _split(gather(source, reading, format, encoding, may_be_empty)[0], reading)
    return _with_rare(corpus, vocabulary) if _has_rare(reading, vocabulary) else corpus


def read_sequence(
    sequence: SequenceLike, reading: Reading, vocabulary: Container[str]
) -> list[str]:
    """Read one sequence the way that a model's training corpus was read."""
    tokens = reading.split(sequence) if isinstance(sequence, str) else token_list(sequence, reading)
    if _has_rare(reading, vocabulary):
        return [token if token in vocabulary else RARE for token in tokens]
    return tokens


def read_lexicon(file: PathLike, reading: Reading, encoding: str | None = None) -> Lexicon:
    """Each word's tags, from CoNLL-U or word/TAG text, with words spelled as `reading` would."""
    field = "lemma" if reading.field == "lemma" else "form"
    words = Reading(lower=reading.lower, field=field, format="tagged")
    lexicon = gather(file, words, "auto", encoding)[0].lexicon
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


def _settled(reading: Reading, part: Part, formats: set[str], auto_tokens: bool) -> Reading:
    """The reading, with what the corpus itself has shown."""
    if len(formats) == 1 and formats != {"text"}:
        reading = replace(reading, format=min(formats))
    if reading.separator or reading.split_punctuation or reading.tokens == "characters":
        return reading
    if reading.format == "log":
        # A line can spell activities that hold spaces only with something else between them.
        spelled = "".join(set(chain.from_iterable(part.items)))
        free = (sign for sign in _SEPARATORS if " " in spelled and sign not in spelled)
        return replace(reading, separator=next(free, None))
    return replace(reading, tokens=_kind_of_tokens(part.items)) if auto_tokens else reading


def _kind_of_tokens(items: Sequence[str | list[str]]) -> str:
    lines = spaced = 0
    for item in items:
        if isinstance(item, str):
            words = len(item.split(None, 1))
            lines += words > 0
            spaced += words > 1
            if spaced > len(items) / 3:
                return "words"
    if spaced:
        log.warning(
            f"Split into words, though only {spaced:,} of {lines:,} lines have a space; "
            "--tokens characters overrules that."
        )
    elif lines:
        log.warning("Split into characters, as no line has a space; --tokens words overrules that.")
    return "characters" if lines and not spaced else "words"


@collector_paused()
def _split(part: Part, reading: Reading) -> Corpus:
    if from_lines := list not in set(map(type, part.items)):
        sequences = reading.split_all(cast(list[str], part.items))
    else:
        sequences = [reading.split(item) if isinstance(item, str) else item for item in part.items]
    return Corpus(sequences, reading, part.names, part.lexicon, from_lines, list(part.negatives))


def _layered(first: Reading, second: Reading, tokens_given: bool) -> Reading:
    """A corpus's reading, with the choices that a second call made."""
    defaults = vars(Reading())
    changes = {name: value for name, value in vars(second).items() if value != defaults[name]}
    if tokens_given or second.separator or second.split_punctuation:
        changes |= {"tokens": second.tokens, "separator": second.separator}
    return replace(first, **changes)


def _read_again(corpus: Corpus, reading: Reading) -> Corpus:
    """A corpus as another reading would have made it, as far as its tokens still tell."""
    own = corpus.reading
    if own == reading:
        return corpus
    for choice in ("lower", "split_punctuation"):
        if getattr(own, choice) and not getattr(reading, choice):
            log.warning(f"This corpus was read with {choice}=True, and the model's was not.")
    if own.field != reading.field and own.format in ("conllu", "tagged"):
        log.warning(f"This corpus holds the field {own.field!r}, and not {reading.field!r}.")
    if _splitting(own) == _splitting(reading):
        return replace(corpus, reading=reading)
    lines = corpus.from_lines or (reading.tokens == "characters" and corpus.lexicon is not None)
    items = [own.join(tokens) if lines else token_list(tokens, reading) for tokens in corpus]
    lexicon = lexicon_of((reading.normalize(word), tag) for word, tag in pairs_of(corpus.lexicon))
    negatives = [token_list(tokens, reading) for tokens in corpus.negatives]
    return _split(Part(items, corpus.names, lexicon, negatives), reading)


def _splitting(reading: Reading) -> tuple[object, ...]:
    return reading.tokens, reading.separator, reading.lower, reading.split_punctuation


def _has_rare(reading: Reading, vocabulary: Container[str]) -> bool:
    return reading.min_count > 1 and RARE in vocabulary


def _with_rare(corpus: Corpus, vocabulary: Container[str]) -> Corpus:
    """The corpus with the rare token in place of each token outside the vocabulary."""
    known = set(vocabulary) if isinstance(vocabulary, Sequence) else vocabulary
    sequences, negatives = (
        [[token if token in known else RARE for token in tokens] for tokens in side]
        for side in (corpus.sequences, corpus.negatives)
    )
    pairs = pairs_of(corpus.lexicon)
    lexicon = lexicon_of((word if word in known else RARE, tag) for word, tag in pairs)
    return replace(corpus, sequences=sequences, lexicon=lexicon, negatives=negatives)
