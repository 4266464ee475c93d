"""Expressions have one way to match, suit three engines, and read as a person would write them."""

import json
import os
import random
import re
import shutil
import subprocess
from functools import cache
from itertools import product
from re import _parser

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mmerge_graph as mm
from mmerge_graph.language.fields import FIELDS
from mmerge_graph.model.graph import build_model


def ways_to_match(expression, text):
    """The number of parses, by brute force over the tree that Python's `re` makes."""

    @cache
    def row(items, begin, end):
        if not items:
            return int(begin == end)
        return sum(
            ways * row(items[1:], cut, end)
            for cut in range(begin, end + 1)
            if (ways := one(items[0], begin, cut))
        )

    def one(item, begin, end):
        kind, *parts = item
        if kind == "either":
            return sum(row(option, begin, end) for option in parts)
        if kind == "set":
            return int(end == begin + 1 and ord(text[begin]) in parts)
        least, most, body = parts
        times = range(least, min(most, max(least, end - begin)) + 1)
        return sum(row(body * count, begin, end) for count in times)

    return row(_tree(_parser.parse(expression)), 0, len(text))


def _tree(parsed):
    def item(code, value):
        match str(code):
            case "LITERAL":
                return "set", value
            case "IN":
                spans = ((one, one) if isinstance(one, int) else one for _, one in value)
                return "set", *(code for low, high in spans for code in range(low, high + 1))
            case "BRANCH":
                return "either", *map(_tree, value[1])
            case "SUBPATTERN":
                return "either", _tree(value[3])
        return "times", value[0], value[1], _tree(value[2])

    return tuple(item(*one) for one in parsed)


def listed(words):
    return mm.to_regex(mm.ngram_model([list(word) for word in words], 12))


def test_the_count_of_parses_sees_ambiguity():
    assert ways_to_match("a([ab]+a)*b*", "aaaaa") == 2


@pytest.mark.slow
@settings(max_examples=30)
@given(st.lists(st.text("ab", min_size=1, max_size=6), min_size=2, max_size=4), st.integers(1, 4))
def test_each_text_of_the_language_matches_in_one_way(words, states):
    model = mm.merge([*map(list, words)], states=min(states, len("".join(words)))).model
    expression = mm.to_regex(model)
    for tokens in (one for length in range(6) for one in product("ab", repeat=length)):
        is_accepted = mm.viterbi(model, tokens).fails_at is None
        assert ways_to_match(expression, "".join(tokens)) == is_accepted


@pytest.mark.parametrize("words", [["caaca", "aa", "bc"], ["acaa", "baac", "cbaacb"]])
def test_the_order_of_the_examples_does_not_matter(words):
    forwards, backwards = (mm.ngram_model(one, 3) for one in (words, words[::-1]))
    assert mm.to_regex(forwards) == mm.to_regex(backwards)


@pytest.mark.parametrize(
    ("tokens", "separator", "text"), [(["a", "aa"], "", "aaaa"), (["a", "a a"], " ", "a a a a")]
)
def test_tokens_that_run_together_match_in_one_way(tokens, separator, text):
    model = mm.ngram_model([tokens], 1)
    assert ways_to_match(mm.to_regex(model, separator=separator), text) == 1


def test_a_warning_says_where_no_unambiguous_expression_is_small_enough(caplog):
    """An ``a`` with nine letters before or after it, in any text, takes 2**9 states either way."""
    outputs = {state: dict.fromkeys("ab", 1 + (state in (1, 12))) for state in range(1, 13)}
    outputs |= {2: {"a": 2}, 11: {"a": 2}}
    edges = [(mm.START, 1), (1, 1), *((n, n + 1) for n in range(1, 12)), (12, 12), (12, mm.END)]
    model = build_model(outputs, [(*edge, 2) for edge in edges])
    assert mm.to_regex(model) == "[ab]+a[ab]{8}a[ab]+"
    assert "ambiguous" in caplog.text
    caplog.clear()
    mm.to_regex(mm.merge(["a", "abbb", "aabaaa"], states=3).model)
    assert "ambiguous" not in caplog.text


@pytest.mark.parametrize(
    ("lines", "keywords", "wrong"),
    [
        (["Mar  3", "Mar 14"], {"tokens": "characters"}, "Mar3"),
        (["1\u00a0234", "7\u00a0650"], {"tokens": "characters"}, "1234"),
        (["SC-UN", "SC-UN-JOB"], {"separator": "-"}, "SC UN"),
        (["a,b", "a, b,c"], {"separator": ","}, "ab"),
        (["log  in|pay", "log in|go"], {"separator": "|"}, "login|pay"),
        (["up\tgo", "up\tup"], {"separator": "\t"}, "up go"),
        (["  the  dog", "a\u00a0cat "], {}, "thedog"),
        (["The Dog", "a (CAT)"], {"lower": True}, "the cat"),
        (["Stop, go!", "Go, stop!"], {"split_punctuation": True}, "Stop go"),
        (["👩‍💻👩‍💻👩", "🇩🇪"], {"tokens": "characters"}, "👩👩"),
    ],
)
def test_lines_match_as_they_were_typed(lines, keywords, wrong):
    expression = re.compile(mm.to_regex(mm.ngram_model(mm.read_corpus(lines, **keywords), 2)))
    assert all(map(expression.fullmatch, lines))
    assert not expression.fullmatch(wrong)


def test_a_warning_says_that_rare_tokens_do_not_match(caplog):
    corpus = mm.read_corpus(["go up", "go up", "go on"], min_count=2)
    assert mm.to_regex(mm.trivial_model(corpus)) == "go (<rare>|up)"
    assert "does not match" in caplog.text


SIGNS = [*"-]^[\\.:=&a /\t$é😀", "👩‍💻"]


@pytest.fixture(scope="module")
def awkward():
    """Expressions for ``x`` and any number of some signs, each with its lines."""
    rng = random.Random(0)
    sets = [[*"[^"], [*"^-"], [*"[^-"], [*"-."], ["😀"], SIGNS]
    sets += [rng.sample(SIGNS, rng.randint(1, 4)) for _ in range(30)]
    cases = []
    for signs in sets:
        model = mm.ngram_model([["x", one, other] for one in signs for other in signs], 2)
        cases.append((mm.to_regex(model, separator=""), [f"x{s}{s}" for s in SIGNS if s in signs]))
    return [f"x{sign}{sign}" for sign in [*SIGNS, "t", "_", ","]], cases


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_python_reads_awkward_signs(awkward):
    lines, cases = awkward
    for expression, matching in cases:
        assert [line for line in lines if re.fullmatch(expression, line)] == matching


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("grep"), reason="needs grep")
def test_grep_reads_them_alike(awkward):
    lines, cases = awkward
    for expression, matching in cases:
        done = subprocess.run(
            ["grep", "-Exe", expression],
            input="\n".join(lines),
            env=os.environ | {"LC_ALL": "C.UTF-8"},
            capture_output=True,
            encoding="utf-8",
        )
        assert (done.stdout.splitlines(), done.stderr) == (matching, "")


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
def test_javascript_reads_them_alike(awkward):
    script = """
    const [lines, cases] = JSON.parse(require("fs").readFileSync(0, "utf8"));
    const matched = (text, flags) => lines.filter(line => RegExp(`^(${text})$`, flags).test(line));
    console.log(JSON.stringify(cases.map(([text]) => [matched(text, ""), matched(text, "u")])));
    """
    printed = subprocess.check_output(["node", "-e", script], input=json.dumps(awkward).encode())
    assert json.loads(printed) == [[matching] * 2 for _, matching in awkward[1]]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("Mon Sun", "Mon|Sun"),
        ("Sun Fri Mon Sat", "Mon|Fri|Sat|Sun"),
        ("Monday Friday Sunday", "Monday|Friday|Sunday"),
        ("walk walks walked talk talks talked", "(talk|walk)(s|ed)?"),
        ("1:cat 1:bat 1:rat", "1:(bat|cat|rat)"),
        ("on off", "off|on"),
        ("color colour", "colou?r"),
        ("5am 5pm", "5[ap]m"),
        ("abd acd", "a[bc]d"),
        ("xay xby xcy xdy xey", "x[a-e]y"),
        ("555-1 555.1", "555[.-]1"),
    ],
)
def test_words_are_written_whole(words, expected):
    assert listed(words.split()) == expected


@pytest.mark.parametrize("field", FIELDS, ids=lambda field: field.spelling[:12])
def test_a_field_spells_each_of_its_values_in_one_way(field):
    assert sum(len([*product(*chain)]) for chain in field.chains) == len(field.values)
    assert all(re.fullmatch(field.spelling, value) for value in field.values)


@pytest.mark.slow
@settings(max_examples=40)
@given(st.sets(st.text("aeMn", min_size=1, max_size=4), min_size=1, max_size=8))
def test_whole_words_keep_the_language(words):
    expression = re.compile(listed(words))
    strings = ("".join(one) for length in range(6) for one in product("aeMn", repeat=length))
    assert set(filter(expression.fullmatch, strings)) == words


@pytest.mark.parametrize(
    ("strings", "expression"),
    [
        ("ab ac abac", "ab|ac|abac"),
        ("a.b a. b", r"b|a\.|a\.b"),
        ("ab ac", "a[bc]"),
        ("ab abab", "ab(ab)?"),
        ("aa aaa aaaa aaaaa b", "b|a{2,5}"),
    ],
)
def test_a_few_strings_read_as_themselves_unless_they_have_one_plain_shape(strings, expression):
    assert mm.to_regex(mm.trivial_model([*map(list, strings.split())])) == expression
