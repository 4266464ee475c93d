"""What people paste and type: lists, arrays, Markdown, blocks, arrows, stars and dates."""

import json

import pytest

import mmerge_graph as mm
from mmerge_graph.corpus.negatives import read_negatives
from mmerge_graph.corpus.read import read_held_out

LINES = ["the gull lands", "well, a seal dives", "the seal's pup sleeps"]
TOKENS = [line.split() for line in LINES]


def each(shape):
    return "".join(shape.format(line, at, "abc"[at - 1]) + "\n" for at, line in enumerate(LINES, 1))


@pytest.mark.parametrize(
    "text",
    [
        *map(each, ["- {0}", "  * {0}", "•\t{0}", "•{0}", "- [ ] {0}", "{1}. {0}", "({1}) {0}"]),
        *map(each, ["{1})\t{0}\n", "{2}) {0}", '"{0}",', "'{0}'", "“{0}”", '{1}. "{0}"']),
        "My sentences:\n" + each("- {0}").replace("- well", "-well"),
        "# Birds\n" + each("{1}. {0}"),
        "sentences = [\n" + each('    "{0}",') + "]",
        json.dumps(LINES),
        json.dumps({"sentences": LINES}, indent=1),
        each("1. {0}"),
        each("{1} - {0}"),
        each("- {0}").replace(" seal dives", "\n  seal dives"),
        "i. {}\nii. {}\niii. {}".format(*LINES),
        json.dumps(LINES, indent=2),
        repr(LINES),
        *map(each, ["➢ {0}", "> {0}", "→ {0}", "o\t{0}", "-- {0}", "{1}){0}\r", "{1}.) {0}"]),
        *map(each, ["(1{2}) {0}", "- {1}. {0}", "**{0}**", "`{0}`", '“{0}",', '"{0}" ;', "”{0}”"]),
        "I. {}\nII. {}\nIII. {}".format(*LINES),
        "① {}\n② {}\n③ {}".format(*LINES),
        "- {}\n* {}\n• {}".format(*LINES),
        "1. {}\n2) {}\n- {}".format(*LINES),
        "My birds\n" + each("{1}. {0}") + "4. \n",
        each("- {0}") + "-\n",
        "[“{}”, “{}”, “{}”]".format(*LINES),
        f"const birds = {json.dumps(LINES)};",
        json.dumps(LINES)[1:-1],
    ],
)
def test_decoration_comes_off(read, text, caplog):
    corpus = read(text)
    assert corpus.sequences == TOKENS
    [remark] = caplog.messages
    assert "format=" in remark
    assert read_held_out("corpus.txt", corpus.reading, corpus.vocabulary).sequences == TOKENS


def test_decoration_stays_on_request_and_for_a_model_that_knows_it(read):
    corpus = read(each("- {0}"), format="text")
    assert corpus[0][0] == "-"
    assert read_held_out(["- a", "- b"], mm.read_corpus(["a b"]).reading, {"-"})[0] == ["-", "a"]
    assert mm.read_corpus(each("{1}. {0}").splitlines()).sequences == TOKENS
    assert read(json.dumps(LINES), "lines.jsonl").sequences == [LINES]


@pytest.mark.parametrize(
    "text",
    [
        "- 3 4\n- 5 1",
        "- x y\n- - x y z",
        "+ a b\n- a c",
        "- a b\nc d\n- e f",
        "-v file\n-x file",
        "1. e4 e5 2. Nf3\n1. d4 d5 2. c4",
        "1. Mai 2024\n2. Mai 2024\n3. Mai 2024",
        "1.5 kg\n2.5 kg",
        "7. a b\n3. a c\n9. a d",
        "1 a b\n2 a c",
        "1:30 start\n2:30 stop",
        "J. Smith\nK. Jones",
        '"abc"\n"de"',
        "> a b\n> > a b",
        "→ a b\n→ a c",
        "+ good old film\n- bad new film",
        "- x y\n* y x",
        "▲ ● ■\n● ■ ■",
        "● a ● b\n● b ● a",
        "o gato dorme\no rato corre",
        "a b,\nb a,\na a",
        "roses are red,\nviolets are blue,\nsugar is sweet.",
        "'tis the season\n'twas the night",
        "“Go” she said “now”\n“Stop” he said “here”",
        '"Go" she said "now"\n"Stop" he said "here"',
    ],
)
def test_marks_that_are_data_stay(read, text):
    assert read(text, tokens="words").sequences == [line.split() for line in text.splitlines()]


def test_a_forgotten_bullet(read):
    assert read(each("- {0}") * 2 + "the pup dives\n").sequences[:3] == TOKENS
    assert read(each("* {0}") * 2 + "the pup dives\n")[0][0] == "*"


@pytest.mark.parametrize("shape", ["{},", "- {},"])
def test_last_commas_come_off(read, shape):
    lines = ["the gull lands", "one seal dives", "the pup sleeps"]
    text = "\n".join(map(shape.format, lines)).removesuffix(",")
    assert read(text).sequences == [line.split() for line in lines]


@pytest.mark.parametrize("divider", ["---", "Next day:", "\n## Later"])
def test_titles_and_rules_part_blocks(read, divider, caplog):
    corpus = read(f"wake\nwash\n{divider}\nwake\neat\nwash\n")
    assert corpus.sequences == [["wake", "wash"], ["wake", "eat", "wash"]]
    assert "left out 1 line of titles" in caplog.text


def test_one_quoted_line_stays(read):
    assert read('"ab"', tokens="characters").sequences == [list('"ab"')]
    assert read('"a b", "a c"', separator=",").sequences == [["a b", "a c"]]


def test_numbered_strings(read, caplog):
    assert read("1. ab\n2. aabb\n").sequences == [list("ab"), list("aabb")]
    read("x1,ab,cd\nx2,ab,ef\n", format="wide", case_column="1", tokens="characters")
    assert "in spite of tokens='characters'" in caplog.text


def test_markdown_tables(read, caplog):
    log = "Log\n\n| case | activity |\n|:--|--:|\n| 1 | `a, b` |\n| 1 | c \\| d |\n\nEnd.\n"
    assert read(log, "log.md").sequences == [["a, b", "c | d"]]
    assert "left out 2 other lines" in caplog.text
    table = "n | text\n--- | ---\n1 | a b\n2 | a c\n"
    assert read(table, column="text").sequences == [["a", "b"], ["a", "c"]]
    with pytest.raises(mm.MergeError, match=r"line 4: .*empty"):
        read("|case|activity|\n|-|-|\n|1|a|\n|1||\n")
    assert read("a | b\n- - -\n", tokens="words")[1] == ["-", "-", "-"]


def test_an_event_on_each_line(read):
    corpus = read("sign in\npay\n\n\nsign in\nbrowse\npay\n")
    assert corpus.sequences == [["sign in", "pay"], ["sign in", "browse", "pay"]]
    known = set(corpus.vocabulary)
    assert read_held_out("corpus.txt", corpus.reading, known) == corpus
    read("sign in, pay\npay\n", format="text")
    assert read_held_out("corpus.txt", corpus.reading, known)[0] == ["sign in", "pay"]


@pytest.mark.parametrize(
    "text",
    [
        "ab\naabb\n\nab\naabb",
        "anna\nboris\n\ncarla\ndavid",
        "a b\na c\n\na b\na c",
        "the dog barks\nthe cat sleeps\n\nthe dog barks\nthe cat sleeps",
        "wake\n\nwash\n\nwake",
    ],
)
def test_other_blocks_are_lines(read, text):
    assert len(read(text)) == len(list(filter(None, text.splitlines())))


@pytest.mark.parametrize("sign", ["->", "→", "=>", "==>", "⟶", ">", ",", ";", "|"])
@pytest.mark.parametrize("shape", ["{}", "{} ", " {} "])
def test_signs_between_steps_get_a_remark(read, sign, shape, caplog):
    steps = [["home page", "list", "pay"], ["home page", "list"], ["list", "list", "pay"]]
    text = "\n".join(map(shape.format(sign).join, steps))
    read(text)
    assert f"separator={sign!r}" in caplog.text
    assert read(text, separator=sign).sequences == steps


@pytest.mark.parametrize(
    "lines",
    [
        ["well, it rains", "yes, it does, I think", "no, not now"],
        ["( p -> q )", "( q -> ( p -> q ) )"],
        ["1,200,000", "1,200", "3,200,000"],
        ["f(a, b, a)", "f(b, a)"],
        ["* a b", "a * b", "a b"],
        ["*p = 1", "x = *p"],
    ],
)
def test_other_signs_get_none(lines, caplog):
    mm.read_corpus(lines)
    assert "separator" not in caplog.text and "negatives" not in caplog.text


def test_stars(caplog):
    mm.read_corpus([*LINES, "*gull the lands"])
    assert "negatives=" in caplog.text
    negatives = read_negatives(["*gull the", "* the the"], mm.read_corpus(LINES))
    assert negatives == [["gull", "the"], ["the", "the"]]


@pytest.mark.parametrize(
    "shape", ["March {}, 2024", "{} March 2024", "Fri, {} Mar 2024 10:05:00 GMT", "{}. März 2024"]
)
def test_dates_are_split_into_characters(shape, caplog):
    assert mm.read_corpus([shape.format(day) for day in (15, 2, 30)]).reading.tokens == "characters"
    assert "tokens='words'" in caplog.text


def test_values_with_a_repeated_word_get_the_hint(caplog):
    corpus = mm.read_corpus([f"order no {number}" for number in (1041, 2213, 977)])
    assert corpus.reading.tokens == "words" and "tokens='characters'" in caplog.text
    caplog.clear()
    assert (
        mm.read_corpus(["we march 15 miles", "you may go", "they march"]).reading.tokens == "words"
    )
    assert not caplog.text


@pytest.mark.parametrize("text", ["It rains. We stay in.\n\nIt stops.\n", "It rains. " * 900])
def test_content_in_place_of_a_path(text):
    with pytest.raises(mm.MergeError, match="lines of text go in a list") as caught:
        mm.read_corpus(text)
    assert len(str(caught.value)) < 350


def test_a_short_list_may_skip_a_number():
    lines = ["the cat sleeps", "the dog runs", "the hen sits", "the cow eats"]
    numbered = [f"{number}. {line}" for number, line in zip((1, 2, 4, 5), lines, strict=True)]
    assert mm.read_corpus(numbered).sequences == mm.read_corpus(lines).sequences
    assert mm.read_corpus(["1. a b", "3. a c", "5. b c"])[0][0] == "1."
