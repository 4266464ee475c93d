"""`learn` on what people type. All examples are synthetic."""

import json
import math
import os
import random
import re
import string
import subprocess
import sys
from pathlib import Path

import pytest

import mmerge_graph as mm
from mmerge_graph.cli.main import main

ORDERS = ["INV-0412", "INV-9377", "INV-1285", "INV-6004", "INV-5530", "INV-8149"]
SIGNS = {"9": string.digits, "A": string.ascii_uppercase, "a": string.ascii_lowercase}
SIGNS |= {"x": "0123456789abcdef", "ж": "абвгдежзийклмнопрстуфхцчшщъыьэюя", "N": "ACGT", "b": "01"}


def filled(templates, count=30, seed=0):
    """Values from templates such as ``AA-99``, taken in turn."""
    chance, forms = random.Random(seed), templates.split("|")
    lines = (forms[at % len(forms)] for at in range(count))
    return ["".join(chance.choice(SIGNS.get(sign, sign)) for sign in line) for line in lines]


def learned(values, **settings):
    return mm.learn([list(value) for value in values], **settings)


def accepts(model, value):
    return mm.log_probability(model, list(value)) > -math.inf


@pytest.mark.parametrize(
    ("templates", "expression"),
    [
        ("99999", "[0-9]{5}"),
        ("AA99AAA", "[A-Z]{2}[0-9]{2}[A-Z]{3}"),
        ("#xxxxxx", "#[0-9a-f]{6}"),
        ("жжж-99", "[а-я]{3}-[0-9]{2}"),
        ("NNNNNNNNNN", "[ACGT]{10}"),
        ("bbbbbbbb", "[01]{8}"),
        ("K-999|K-9999|K-99999", "K-[0-9]{3,5}"),
        ("99999|99999-9999", "[0-9]{5}(-[0-9]{4})?"),
        ("aaaaa.org|aaaaa.net", r"[a-z]{5}\.(net|org)"),
        ("AA-9999|999999", "[0-9]{6}|[A-Z]{2}-[0-9]{4}"),
    ],
)
def test_a_format_gives_its_expression(templates, expression):
    assert mm.to_regex(learned(filled(templates))) == expression


@pytest.mark.parametrize(
    ("examples", "new", "wrong"),
    [
        ("2021-03-14 1999-12-01 2010-07-30 2024-01-09 2003-11-22 2018-05-17",
         "1987-06-25", "2021-03"),
        ("09:15 23:40 12:05 07:58 18:33 00:21 14:47", "21:06", "09:15:30"),
        ("3.14 27.5 0.82 110.0 9.99 45.07 6.3 78.21", "512.68", "1.2.3"),
        ("v1.12.3 v0.4.0 v2.0.11 v3.7.2 v1.1.9 v0.15.6 v4.8.1", "v10.3.27", "v1.2"),
        ("ann@shop.org bo@web.net carl@mail.org dina@post.net eve@home.org finn@city.net",
         "zygmunt@quay.org", "ann@shop.oet"),
    ],
    ids=["dates", "times", "decimals", "versions", "addresses"],
)  # fmt: skip
def test_a_few_examples_are_enough(examples, new, wrong):
    model = learned(examples.split())
    assert accepts(model, new)
    assert not accepts(model, wrong)


@pytest.mark.parametrize(
    ("examples", "expression"),
    [
        ("-3 7 -12 0 45 -100 8", "-?[0-9]+"),
        ("9am 10am 2pm 11:30am 4:45pm 12pm", "[0-9]{1,2}(:[0-9]{2})?[ap]m"),
        ("user_1 user_2 user_17 admin_3 admin_12 guest_5 user_104", "[a-z]+_[0-9]+"),
        ("true false", "false|true"),
        ("hello world", "[a-z]+"),
        ("01 0101 010101", "(01)+"),
        ("0101 1100 0011 1010", "[01]{4}"),
        ("0123 01230123 012301230123", "(0123)+"),
    ],
)
def test_a_few_typed_values_give_what_a_person_would_write(examples, expression):
    assert mm.to_regex(learned(examples.split())) == expression


def test_untidy_addresses_are_not_learned_by_heart():
    addresses = "jo.doe@mail.com jane_s@post.co.uk bob99@example.org a.b@c.de info@my-shop.com"
    model = learned([*addresses.split(), "x@y.io", "support@company.net"])
    assert accepts(model, "zora.quill@vivid.fr")
    assert all(tokens.count("@") == 1 for tokens in mm.sample(model, 100, seed=0))


def test_a_long_format_is_no_loop():
    model = learned(filled("{xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx}"))
    assert {len(tokens) for tokens in mm.sample(model, 50, seed=0)} == {38}
    assert len(model.states) == 38


@pytest.mark.parametrize(("item", "sign"), [("99", ","), ("aaa", ", "), ("A99", "")])
def test_lists_of_many_lengths_are_a_loop(item, sign):
    model = learned(filled("|".join(sign.join([item] * count) for count in range(1, 7))))
    assert all(accepts(model, value) for value in filled(sign.join([item] * 12), seed=1))
    assert not accepts(model, filled(item + sign + item[:-1], 1)[0])


def test_a_letter_that_marks_some_values_stays_literal():
    chance = random.Random(0)
    moves = [f"{chance.choice('KQR')}{'x' * (at % 2)}{chance.choice('abcd')}" for at in range(60)]
    assert mm.to_regex(learned([f"{move}{at % 10}" for at, move in enumerate(moves)])) == (
        "[KQR]x?[a-d][0-9]"
    )


@pytest.mark.parametrize("copies", [1, 6])
@pytest.mark.parametrize(
    "words",
    [
        "Monday Tuesday Wednesday Thursday Friday Saturday Sunday",
        "red amber green blue",
        "apple banana cherry orange lemon mango grape",
    ],
)
def test_a_closed_list_stays_that_list(words, copies):
    model = learned(words.split() * copies)
    assert mm.difference(model, mm.trivial_model([list(word) for word in words.split()])).same


def test_words_that_are_inflected_alike_share_their_endings():
    words = "walk walks walked walking talk talks talked jump jumps jumping bird"
    assert mm.to_regex(learned(words.split())) == "(jump|talk|walk)(ed|ing|s)?|bird"


def test_many_words_with_one_prefix_are_no_list():
    endings = filled("aaa|aaaa|aaaaa|aaaaaa", 20)
    assert mm.to_regex(learned(f"user{ending}" for ending in endings)) == "user[a-z]{3,6}"


def test_repeated_names_do_not_close_the_letters_of_a_new_one():
    months = ["January", "February", "August", "October", "November", "December"] * 4
    months += ["March", "April", "June", "July", "September"]
    model = learned(f"{month} {1950 + 2 * at}" for at, month in enumerate(months))
    assert accepts(model, "Brumaire 1988")


@pytest.mark.parametrize("odd", ["n/a", "2O21-03-14", "2021/03/14", "2021-3-14", "2021-03-14 "])
def test_an_odd_value_comes_first_and_loosens_little(odd):
    values = [*filled("9999-99-99", 60), odd]
    model = learned(values)
    assert "".join(mm.surprises(model, [list(value) for value in values])[0].tokens) == odd
    samples = ["".join(tokens) for tokens in mm.sample(model, 200, seed=0)]
    assert sum(bool(re.fullmatch(r"\d{4}-\d\d-\d\d", one)) for one in samples) >= 190


def test_words_of_one_kind_share_their_slots():
    cities = ["oslo", "rome", "lima", "bern", "riga", "kyiv"]
    trips = [f"from {a} to {b}" for a in cities for b in cities[:-1] if a != b]
    model = mm.learn(trips)
    assert mm.log_probability(model, "from oslo to kyiv") > -math.inf
    assert mm.log_probability(model, "from oslo to from") == -math.inf


def test_without_classes_no_new_token_is_emitted():
    values = ["R-101", "R-212", "R-320", "R-433", "R-041", "R-154"]
    assert accepts(learned(values), "R-999")
    model = learned(values, classes=False)
    assert {token for state in model.states for token in model.nodes[state]["outputs"]} == set(
        "".join(values)
    )


@pytest.mark.parametrize("negative", ["INV-0000", "INV-7777", "INV-0413"])
def test_a_class_gives_way_to_a_negative(negative):
    model = mm.learn(ORDERS, negatives=[negative])
    assert not accepts(model, negative)
    assert all(accepts(model, value) for value in [*ORDERS, "INV-2968"])


def test_a_model_with_classes_works_like_any_other():
    model = mm.learn(ORDERS)
    for state in model.states:
        node = model.nodes[state]
        assert node["counts"].keys() == node["outputs"].keys()
        assert all(type(count) is int for count in node["counts"].values())
        assert sum(node["outputs"].values()) == pytest.approx(1)
    numbers = [f"INV-{number:04}" for number in range(10_000)]
    assert sum(math.exp(mm.log_probability(model, one)) for one in numbers) == pytest.approx(1)

    mm.save(model, "model.json")
    for same in mm.load("model.json"), mm.retrace(model, ORDERS).model:
        assert mm.log_probability(same, "INV-7777") == mm.log_probability(model, "INV-7777")
    assert mm.to_regex(mm.contract(model, *model.states[-2:])) == "INV-[0-9]{3,}"


def test_the_command_names_classes_and_shows_new_sequences(capsys):
    Path("orders.txt").write_text("\n".join(ORDERS))
    assert main(["learn", "orders.txt"]) == 0
    printed = capsys.readouterr().out
    assert "0-9 ×4" in printed
    assert set(re.findall(r"INV-\d{4}", printed)) - set(ORDERS)
    Path("rooms.txt").write_text("R-101\nR-212\nR-320\nR-433\nR-041\nR-154\n")
    for flags in [], ["--no-classes"]:
        assert main(["learn", "rooms.txt", "--json", *flags]) == 0
        expression = json.loads(capsys.readouterr().out)["regex"]
        assert bool(re.fullmatch(expression, "R-999")) == (not flags)


def test_a_toy_gives_the_same_bytes_under_any_hash_seed():
    Path("values.txt").write_text("\n".join(filled("AA-99|a9a9|#xxx|99.9", 24)))
    for seed in "12":
        command = [
            sys.executable,
            "-m",
            "mmerge_graph",
            "learn",
            "values.txt",
            "-o",
            f"{seed}.json",
        ]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
    assert Path("1.json").read_bytes() == Path("2.json").read_bytes()
