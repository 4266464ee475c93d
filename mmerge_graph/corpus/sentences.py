"""Prose: where its sentences end, what its words are, and which capitals belong to them."""

import re
import unicodedata
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby, pairwise

_WIDE_STOPS = "。！？｡"
_STOPS = f".!?…‼⁇⁈⁉؟۔।॥։።፧။{_WIDE_STOPS}"
_BRACKETS = dict(zip(")]}）」』】", "([{（「『【", strict=True))
_QUOTES = "\"'“”„‘’‚«»‹›"
_OPENING = f"{''.join(_BRACKETS.values())}¿¡{_QUOTES}"
_CLOSING = "".join(_BRACKETS) + _QUOTES
_PAUSES = ",;:،؛፣፤、，；："
# These marks part words though no space stands beside them.
_ALWAYS_APART = re.compile(
    f"[—―…、，；：「」『』（）{_WIDE_STOPS}]|(?<=[^\\W\\d]{{2}})(--|,)(?=[^\\W\\d]{{2}})"
)
# A stop, what closes after it, and the space before the next sentence. French sets off its ».
_END = re.compile(
    f"(?<![{_STOPS}])[{_STOPS}]++(?:[{re.escape(_CLOSING)}]| [»›](?!\\w))*+(?:\\s++|$)"
    f"|(?<![{_WIDE_STOPS}])[{_WIDE_STOPS}]++(?![」』）])[”’]?"
    r"|(?<=[α-ωά-ώ]);\s++"  # The Greek question mark.
    r"|(?<=[a-z]{2})[.!?](?=(?:The|An?|He|She|It|We|They|I) )"
)

# No sentence ends with one of these.
_TITLES = re.compile(
    r"mrs?|ms|dra?|prof|st|mt|capt|col|gen|lt|sgt|rev|messrs|sr|sra|srta|mme|mlle|hr|fr"
    r"|vs|cf|e\.g|i\.e|z\.b|bzw|vgl"
)
_SHORT_FORM = re.compile(
    rf"{_TITLES.pattern}|etc|jr|inc|ltd|co|corp|dept|approx|ca|al|eq|vol|pp|ave|blvd|usw|ggf|nr|uds?"
    r"|feb|apr|aug|sept|oct|nov|dec|([^\W\d_]{1,2}\.)+[^\W\d_]"
)
# A stop after these ends no sentence where a number follows, as in "No. 5".
_BEFORE_NUMBER = re.compile(r"no|figs?|p|ch|sec|jan|mar|jun|jul|sep")
# German writes "am 3. Mai", and a list its numbers.
_ORDINAL = re.compile(r"(^|\b([aiI]m|Am|de[rnm]|vom|zum) )\d\d?$")
# English determiners and pronouns, which seldom stand right after a name. French's "a" does.
_LEADING = re.compile(
    r"the|an|this|these|those|some|every|each|my|your|his|her|its|our|their|s?he|it|we|you|they"
)
# Words that often begin a sentence, and are no names.
_COMMON = re.compile(
    rf"{_LEADING.pattern}|a|that|all|no|there|who|what|where|when|why|how|do|does|did|is|are|was"
    r"|were|can|could|would|should|please|if|then|but|and|so|in|on|at|after|yes"
    r"|el|l[ao]s|la|un[ae]?|les?|il|elle|der|die|das|eine?|er|sie|es|ich|wir|het|een|os?|uma"
)
_PRONOUN = re.compile(r"I(['’]\w+)?")
_SHORTEST_WRAPPED = 30


def cut(line: str, is_cased: bool = True) -> list[str]:
    """A line's sentences. In text that `is_cased`, few begin with a small letter.

    >>> cut('Dr. Lee paid 3.50. "Why?" she asked. ¿Qué pasa?')
    ['Dr. Lee paid 3.50.', '"Why?" she asked.', '¿Qué pasa?']
    """
    ends = [end.end() for end in _END.finditer(line) if _is_end(end, is_cased)]
    pieces = (line[begin:end].strip() for begin, end in pairwise([0, *ends, len(line)]))
    return list(filter(None, pieces))


def _is_end(end: re.Match[str], is_cased: bool) -> bool:
    before = end.string[max(end.start() - 40, 0) : end.start()]
    after = end.string[end.end() : end.end() + 40].lstrip(_OPENING + "—–- _\n\t\xa0").strip()
    if end[0][0] in _WIDE_STOPS or not after:
        return True
    is_attached = before[-1:].strip() != ""
    is_plain, following = end[0].rstrip() == "." and is_attached, after.split()[0].rstrip(",")
    is_slip = is_plain and _COMMON.fullmatch(following)
    if not after[0].isalnum() or (
        after[0].islower() and not is_slip and (is_cased or not is_attached)
    ):
        return False
    if not is_plain:
        return True
    word = before.split()[-1].lstrip(_OPENING)
    if _TITLES.fullmatch(word.lower()):
        return False
    if after[0].isdigit() and _BEFORE_NUMBER.fullmatch(word.lower()):
        return False
    if _ORDINAL.search(before) or _SHORT_FORM.fullmatch(word.lower()) or _is_initial(word):
        return _opens_sentence(following)
    return True


def _opens_sentence(word: str) -> bool:
    """Whether only the beginning of a sentence explains a word's capital."""
    return word.istitle() and bool(_COMMON.fullmatch(word.lower()))


def _is_initial(word: str) -> bool:
    return len(word) == 1 and word.isupper() and word != "I"


def has_stop(line: str) -> bool:
    """Whether a line ends as a sentence does."""
    return line.rstrip().rstrip(_CLOSING + " _").endswith(tuple(_STOPS))


def sentences_of(lines: Iterable[str]) -> list[str]:
    """The sentences of running text, whose lines may be wrapped. A blank line ends a paragraph."""
    paragraphs = [list(run) for filled, run in groupby(map(str.strip, lines), bool) if filled]
    filled = [line for paragraph in paragraphs for line in paragraph]
    is_cased = _is_cased(paragraphs)
    if _is_wrapped(paragraphs, is_cased):
        width = sorted(map(_width, filled))[len(filled) * 9 // 10]
        filled = [line for one in paragraphs for line in _unwrapped(one, width, is_cased)]
    pieces = {line: cut(line, is_cased) for line in set(filled)}
    return [sentence for line in filled for sentence in pieces[line]]


def _is_cased(paragraphs: list[list[str]]) -> bool:
    """Whether the writer begins sentences with capitals."""
    pieces = (cut("\n".join(paragraph[:1000]), is_cased=False) for paragraph in paragraphs[:200])
    firsts = [sentence.lstrip(_OPENING)[:1] for piece in pieces for sentence in piece]
    return sum(map(str.isupper, firsts)) > sum(map(str.islower, firsts))


def _is_wrapped(paragraphs: list[list[str]], is_cased: bool) -> bool:
    """Whether lines end inside sentences, and are not sentences that lack their stops."""
    runs_on, cut_once = cache(_runs_on), cache(cut)  # Lines may come a million times.
    breaks = [pair for lines in paragraphs for pair in pairwise(lines) if runs_on(*pair)]
    inner = sum(len(cut_once(line, is_cased)) - 1 for lines in paragraphs for line in lines)
    sure = sum(len(line) >= _SHORTEST_WRAPPED and rest[0].islower() for line, rest in breaks)
    are_closed = all(has_stop(lines[-1]) for lines in paragraphs if lines[1:])
    return bool(breaks) and (
        10 * inner >= len(breaks) or (is_cased and are_closed and 2 * sure > len(breaks))
    )


def _runs_on(line: str, rest: str) -> bool:
    across = f"{line.split()[-1]} {rest.split()[0]}"
    return not has_stop(line) or len(cut(across, is_cased=line[-1] in _CLOSING)) == 1


def _unwrapped(lines: list[str], width: int, is_cased: bool) -> Iterator[str]:
    pieces = lines[:1]
    for line, rest in pairwise(lines):
        is_full = _width(f"{line} {rest.split()[0][:12]}") >= max(0.8 * width, _SHORTEST_WRAPPED)
        is_led_on = (is_cased and rest[0].islower()) or line[-1] in ",，、" or has_stop(line)
        is_full &= not _opens_sentence(rest.split()[0])  # The writer forgot a stop.
        if _runs_on(line, rest) and (is_full or is_led_on):
            is_unspaced = _width(line[-1] + rest[0]) == 4 and " " not in line + rest
            pieces.append(rest if is_unspaced else f" {rest}")
        else:
            yield "".join(pieces)
            pieces = [rest]
    yield "".join(pieces)


def _width(text: str) -> int:
    wide = 0 if text.isascii() else sum(unicodedata.east_asian_width(one) in "WF" for one in text)
    return len(text) + wide


def words_of(sentence: str) -> list[str]:
    """The words, and the punctuation round them. What is inside a word stays there.

    >>> words_of('Dr. Lee (a vet) paid $3.50 for "f(x)"...')
    ['Dr.', 'Lee', '(', 'a', 'vet', ')', 'paid', '$3.50', 'for', '"', 'f(x)', '"', '...']
    """
    pieces = _ALWAYS_APART.sub(r" \g<0> ", sentence).split()
    # Without an opening mark, a last ' is an apostrophe; without a closing one, so is a first.
    is_quoting = bool(re.search(r"(?<!\w)['‘‚].*['’‘](?!\w)", sentence[:10_000]))
    apostrophes = "" if is_quoting else "'’"
    tokens: list[str] = []
    for at, piece in enumerate(pieces, 1):
        tokens += [piece] if piece.isalnum() else _peeled(piece, apostrophes, at == len(pieces))
    return tokens


def _peeled(piece: str, apostrophes: str, is_last: bool) -> list[str]:
    begin, end, after = 0, len(piece), list[str]()
    while begin < end - 1 and piece[begin] in _OPENING and piece[begin] not in apostrophes:
        begin += 1
    while end - begin > 1 and len(after) < 20:
        word, mark = piece[begin : end - 1], piece[end - 1]
        mark = "..." if piece.endswith("...", begin, end) else mark
        is_short = _SHORT_FORM.fullmatch(word.lower()) or (_is_initial(word) and not is_last)
        is_paired = mark in _BRACKETS and word.count(_BRACKETS[mark]) > word.count(mark)
        is_mark = mark[0] in _STOPS + _PAUSES + _CLOSING and mark not in apostrophes
        if not is_mark or is_paired or (mark == "." and is_short):
            break
        after.append(mark)
        end -= len(mark)
    return [*piece[:begin], *filter(None, [piece[begin:end]]), *reversed(after)]


def _beginnings(tokens: Sequence[str]) -> list[int]:
    """Where a capital says nothing: at the first word, and after a quotation mark or a stop."""
    first = next((at for at, token in enumerate(tokens) if token[:1].isalnum()), len(tokens))
    later = range(first + 1, len(tokens))
    return [first, *(at for at in later if tokens[at - 1] in f"{_QUOTES}{_STOPS}:¿¡")]


def inner_words(sentences: Iterable[Sequence[str]]) -> set[str]:
    """The tokens as they are spelled where no sentence begins."""
    found: set[str] = set()
    for tokens in sentences:
        beginnings = set(_beginnings(tokens))
        found.update(one for at, one in enumerate(tokens) if at not in beginnings or one.islower())
    return found


def may_be_name(word: str) -> bool:
    """Whether a word has a first capital and no other, unlike NASA, McCoy, B52, Dr. and I."""
    is_plain = word[:1].isupper() and word[1:] == word[1:].lower() and not re.search(r"[\d.]", word)
    return is_plain and not _PRONOUN.fullmatch(word)


def spellings(sentences: Iterable[Sequence[str]]) -> set[str]:
    """A text's words, with only those capitals that belong to them.

    A word that only ever begins sentences keeps its capital, unless it shows itself to be no name:
    it is a function word or a known word's plural, or it stands before a determiner or a pronoun,
    or before the same word as a first word that is elsewhere in lower case.

    >>> sorted(spellings([["Ann", "runs"], ["Feed", "the", "dog"], ["Dogs", "bark"]]))
    ['Ann', 'bark', 'dog', 'dogs', 'feed', 'runs', 'the']
    """
    sentences = list(sentences)
    inner = inner_words(sentences)
    firsts = {
        (tokens[at], "".join(tokens[at + 1 : at + 2]))
        for tokens in sentences
        for at in _beginnings(tokens)
        if at < len(tokens) and may_be_name(tokens[at]) and tokens[at] not in inner
    }
    small = {(_lowered(word), following) for word, following in firsts}
    after_plain = {rest for word, rest in small if word in inner and not _COMMON.fullmatch(word)}
    known = inner | {
        word
        for word, rest in small
        if _COMMON.fullmatch(word)
        or word.removesuffix("s") in inner
        or _LEADING.fullmatch(rest)
        or (rest in after_plain and rest.isalpha())
    }
    return known | {word for word, _ in firsts if _lowered(word) not in known}


def recased(tokens: Sequence[str], known: Container[str]) -> list[str]:
    """A sentence whose words have their first letters as they are `known`.

    >>> recased(["The", "vet", "met", "mary"], {"the", "Mary"})
    ['the', 'vet', 'met', 'Mary']
    """
    beginnings, words = set(_beginnings(tokens)), list(tokens)
    for at, word in enumerate(tokens):
        small, large = _lowered(word), word[:1].upper() + word[1:]
        is_common = word not in known and may_be_name(word) and _COMMON.fullmatch(small)
        if word not in known and (small in known or large in known):
            words[at] = small if small in known else large
        elif at in beginnings and (small in known or is_common):
            words[at] = small
    return words


def _lowered(word: str) -> str:
    return word[:1].replace("İ", "i").lower() + word[1:]


def written(tokens: Iterable[str]) -> str:
    """A sentence as one would type it.

    >>> written(["¿", "dijo", '"', "sí", '"', ",", "no", "?"])
    '¿Dijo "sí", no?'
    """
    words, pieces, opened = list(tokens), list[str](), ""
    if (first := _beginnings(words)[0]) < len(words) and words[first].islower() and words[0]:
        capital = words[first][0].upper() + words[first][1:]
        words[first] = capital if _lowered(capital) == words[first] else words[first]
    is_after_opening = True
    for word in words:
        is_mark = len(word) == 1
        if is_mark and word in _QUOTES:
            closes, opened = bool(opened), "" if opened else word
        else:
            closes = word == "..." or (is_mark and word in _STOPS + _PAUSES + _CLOSING)
        if not is_after_opening and (not closes or (word[0] == "." and pieces[-1][-1:] == ".")):
            pieces.append(" ")
        pieces.append(word)
        is_after_opening = is_mark and word in _OPENING and not closes
    return "".join(pieces)
