"""Lines as they were typed: emoji, and what stands between the tokens."""

import random
import re

import pytest
import regex

import mmerge_graph as mm
from mmerge_graph.corpus.read import read_sequence
from mmerge_graph.corpus.reading import Reading, characters

SCOTLAND = "🏴\U000e0067\U000e0062\U000e0073\U000e0063\U000e0074\U000e007f"
EMOJI = [
    "👩‍💻",
    "🇩🇪",
    "🇫🇷",
    "❤️",
    "👍🏽",
    "#️⃣",
    "👨‍👩‍👧‍👦",
    "🏳️‍🌈",
    "🙂‍↔️",
    "🧑🏿‍🤝‍🧑🏻",
    "©️",
    SCOTLAND,
    "😀",
]


def test_emoji_are_cut_as_unicode_cuts_them():
    rng = random.Random(0)
    for _ in range(300):
        tokens = rng.choices([*EMOJI, *"a1#é語"], k=6)
        assert characters("".join(tokens)) == regex.findall(r"\X", "".join(tokens)) == tokens
    assert mm.read_corpus(["".join(EMOJI)]).sequences == [EMOJI]
    assert mm.read_corpus(["go #️⃣ ‼️!"], split_punctuation=True)[0] == ["go", "#️⃣", "‼️", "!"]


@pytest.mark.parametrize("word", ["क्‍ष", "می‌خواهم", "น้ำ", "a‍😀"])
def test_letters_and_their_joiners_stay_apart(word):
    assert mm.read_corpus([word]).sequences == [list(word)]


def test_an_older_model_reads_as_it_did():
    assert read_sequence("🇩🇪  a", Reading("characters"), ()) == ["🇩", "🇪", " ", "a"]


@pytest.mark.parametrize(
    ("lines", "choices", "layout"),
    [
        (["a b", "c"], {}, ("", " ", " ", "")),
        (["a b\n", "c\r\n", ""], {}, ("", " ", " ", "")),
        (["a  b", "c d "], {}, ("", " +", " ", " ?")),
        (["a\tb"], {}, ("", "[\t ]", " ", "")),
        (["a  b"], {"tokens": "characters"}, ("", "", " ", "")),
        (["a-b", "c d"], {"separator": "-"}, ("", "-", " ", "")),
        (["a,b,", "c  d, e"], {"separator": ","}, ("", ", ?", " +", ",?")),
        (["a | b"], {"separator": "|"}, ("", r" \| ", " ", "")),
    ],
)
def test_the_layout_is_no_wider_than_the_lines_need(lines, choices, layout):
    assert mm.read_corpus(lines, **choices).reading.layout == layout


@pytest.mark.slow
@pytest.mark.parametrize(
    "choices",
    [{"tokens": "words"}, {"tokens": "characters"}, {"split_punctuation": True}]
    + [{"separator": sign} for sign in (",", "|", "\t", " ", "->", " > ")],
)
def test_the_layout_and_the_tokens_spell_every_line(choices):
    rng = random.Random(1)
    pieces = [*"aabb  \t\u00a0.", '5"', choices.get("separator", " ")]
    for _ in range(200):
        lines = ["".join(rng.choices(pieces, k=rng.randrange(8))) + "z" for _ in range(3)]
        lines[0] += rng.choice(pieces)
        lines += ['"a b", "c,d"'] * (choices.get("separator") == ",")
        corpus = mm.read_corpus(lines, **choices)
        before, between, space, after = corpus.reading.layout
        for line, tokens in zip(lines, corpus, strict=True):
            spelled = (space.join(map(re.escape, token.split(" "))) for token in tokens)
            assert re.fullmatch(before + between.join(spelled) + after, line), corpus.reading
