"""``word/TAG`` text: one sentence a line."""

import re
from itertools import chain

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.part import Part, Request, tagged_part

_TAG = re.compile(r"[^\W\d][\w$+*|:.()-]{0,23}|[^\w\s]{1,3}[A-Za-z+-]{0,8}")


def recognises(document: Document, request: Request) -> bool:
    """Whether the text is ``word/TAG``, and not dates, fractions, paths or pairs.

    Where tags are expected, slashes nearly throughout are enough.
    """
    lines = [line[:2000].split() for line in document.head(200)]
    tokens = [token.rpartition("/") for token in chain.from_iterable(lines)]
    pairs = [(word, tag) for word, _, tag in tokens if word and tag]
    if len(pairs) <= 0.8 * len(tokens):
        return False
    if request.expects("tagged") or request.reading.field != "form":
        return True
    plain = [(word, tag) for word, tag in pairs if _TAG.fullmatch(tag)]
    if len(plain) <= 0.8 * len(tokens) or len(tokens) == len(lines):
        return False
    words, tags = {word for word, _ in plain}, {tag for _, tag in plain}
    capitals = all(tag == tag.upper() for tag in tags) and any(map(str.isupper, tags))
    if capitals and any(word != word.upper() and "/" not in word for word in words):
        return True
    # Tags in small letters show by being far fewer than the words.
    return sum(map(str.isalpha, words)) >= max(20, 2 * len(tags)) and any(map(str.isalpha, tags))


def read(document: Document, request: Request) -> Part:
    """One sentence a line. A word's tag follows its last slash."""
    reading = request.reading
    if reading.field == "lemma":
        cure = f"Try another {option('field')}."
        raise MergeError(f"{document.name} is word/TAG text, with no lemmas. {cure}")
    sentences = []
    for number, line in enumerate(document, 1):
        words = []
        for token in line.split():
            word, _, tag = token[:-1].rpartition("/")  # The tag of a slash may be a slash.
            tag += token[-1]
            if not word:
                raise document.misfit(
                    number, f"{quoted(token)} lacks a word or a tag. Write it as word/TAG"
                )
            words.append((word.replace("\\/", "/") if reading.field == "form" else tag, tag))
        if words or reading.keep_empty:
            sentences.append(words)
    return tagged_part(sentences, reading)
