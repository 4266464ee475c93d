"""`learn` on what people type. All examples are synthetic."""

import contextlib
import json
import math
import os
import random
import re
import string
import subprocess
import sys
from datetime import datetime, timedelta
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


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("examples", "expression"),
    [
        ("-3 7 -12 0 45 -100 8", "-?[0-9]+"),
        ("9am 10am 2pm 11:30am 4:45pm 12pm", "([1-9]|1[0-2])(:[0-5][0-9])?[ap]m"),
        ("user_1 user_2 user_17 admin_3 admin_12 guest_5 user_104", "[a-z]+_[0-9]+"),
        ("true false", "false|true"),
        ("Jan March May", "Jan|March|May"),
        ("1987 2003 1999 2015 2021", "(19|20)[0-9]{2}"),
        ("walk walks walked talk talks", "(talk|walk)(s|ed)?"),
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


@pytest.mark.slow
def test_a_long_format_is_no_loop():
    model = learned(filled("{xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx}"))
    assert {len(tokens) for tokens in mm.sample(model, 50, seed=0)} == {38}
    assert len(model.states) == 38


@pytest.mark.slow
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


@pytest.mark.slow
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
    assert mm.to_regex(learned(f"user{ending}" for ending in endings)) == "user[a-z]+"


@pytest.mark.slow
@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%d/%m/%y",
        "%Y%m%d",
        "%d%b%Y",
        "%A, %B %d, %Y",
        "%H%M",
        "%H.%M",
        "%I:%M %p",
    ],
)
def test_eight_moments_give_possible_values_and_accept_new_ones(spelling):
    rng = random.Random(spelling)
    moments = (datetime(1985, 1, 1) + timedelta(seconds=rng.uniform(0, 1.3e9)) for _ in range(58))
    values = [format(moment, spelling) for moment in moments]
    model = learned(values[:8])
    assert all(accepts(model, value) for value in values[8:])
    possible = 0
    for tokens in mm.sample(model, 100, seed=0):
        with contextlib.suppress(ValueError):
            possible += bool(datetime.strptime("".join(tokens), spelling))
    assert possible >= 90


@pytest.mark.parametrize(
    "addresses",
    [
        "93.184.216.34 151.101.65.140 13.107.42.14 208.67.222.220 45.33.32.156",
        "192.168.0.1 10.0.0.254 172.16.5.4 8.8.8.8 192.168.1.17 127.0.0.1 10.1.2.3",
    ],
    ids=["large", "small"],
)
def test_addresses_have_octets(addresses):
    model = learned(addresses.split())
    octet = "(25[0-5]|2[0-4][0-9]|1[0-9]{2}|[1-9]?[0-9])"
    assert mm.to_regex(model) == rf"({octet}\.){{3}}{octet}"


def test_neighbours_tell_a_day_from_an_hour_and_show_its_padding():
    model = learned(["3/14/2021", "7/12/1999", "11/20/2010", "1/10/2024", "12/23/2003"])
    assert accepts(model, "2/5/2020") and accepts(model, "10/31/1987")
    assert not accepts(model, "2/05/2020")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("examples", "new"),
    [
        (" ".join(f"INV-{serial:04}" for serial in range(1, 60, 4)), "INV-0061"),
        ("12 45 33 58 07 21 39 50", "87"),
        ("201 17 250 133 8 96 174 42", "310"),
        ("12.5 3.1 27.8 9.9 14.2 30.4 6.7 21.3", "48.0"),
        ("1.2.3 2.10.1 1.4.12 3.1.1 2.2.7 1.11.4", "1.14.0"),
        ("$4.50 $3.25 $12.00 $9.30 $1.45 $19.15 $2.40 $7.10", "$9.99"),
    ],
    ids=["serial numbers", "no minutes", "no octets", "no days and months", "no dates", "prices"],
)
def test_numbers_that_fit_a_field_by_chance_stay_numbers(examples, new):
    assert accepts(learned(examples.split()), new)


DATES = ["14-Mar-2021", "01-Dec-1999", "28-Jul-2010", "09-Jan-2024", "22-Nov-2003", "17-May-2018"]


@pytest.mark.slow
def test_a_field_may_have_states_that_no_example_visits():
    model = learned(DATES)
    assert any(not any(model.nodes[state]["counts"].values()) for state in model.states)
    mm.save(model, "model.json")
    for same in model, mm.load("model.json"), mm.as_model(model):
        assert accepts(same, "31-Oct-1900")
    assert not accepts(learned(DATES, classes=False), "31-Oct-1900")


@pytest.mark.slow
@pytest.mark.parametrize("negative", ["30-Feb-2021", "14-Oct-2021"])
def test_a_field_gives_way_to_a_negative(negative):
    model = mm.as_model(learned(DATES, negatives=[list(negative)]))
    assert not accepts(model, negative)
    assert accepts(model, "25-Aug-1987") and not accepts(model, "45-Aug-1987")


def test_the_halves_of_a_postcode_are_not_crossed():
    codes = ["KT6 2BE", "W1 4QA", "B33 8TH", "CR2 6XH", "DN55 1PT", "M2 3NL", "SE12 9RW", "YO4 7JD"]
    assert mm.to_regex(learned(codes)) == "[A-Z]{1,2}[0-9]{1,2} [0-9][A-Z]{2}"


@pytest.mark.slow
@pytest.mark.parametrize("odd", ["n/a", "2O21-03-14", "2021/03/14", "2021-3-14", "2021-03-14 "])
def test_an_odd_value_comes_first_and_loosens_little(odd):
    values = [*filled("9999-99-99", 60), odd]
    model = learned(values)
    assert "".join(mm.surprises(model, [list(value) for value in values])[0].tokens) == odd
    samples = ["".join(tokens) for tokens in mm.sample(model, 200, seed=0)]
    assert sum(bool(re.fullmatch(r"\d{4}-\d\d-\d\d", one)) for one in samples) >= 190


@pytest.mark.slow
def test_a_stray_value_is_not_crossed_with_the_rest():
    expression = mm.to_regex(learned([*filled("KD-99-9999", 40), "n/a"]))
    assert expression == "KD-[0-9]{2}-[0-9]{4}|n/a"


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


@pytest.mark.slow
@pytest.mark.parametrize("negative", ["INV-0000", "INV-7777", "INV-0413"])
def test_a_class_gives_way_to_a_negative(negative):
    model = mm.learn(ORDERS, negatives=[negative])
    assert not accepts(model, negative)
    assert all(accepts(model, value) for value in [*ORDERS, "INV-2968"])


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_set_number_of_significant_digits_is_kept():
    rng = random.Random(0)
    model = learned(f"{10 ** rng.uniform(0, 2):#.7g}" for _ in range(40))
    lengths = [len(tokens) for tokens in mm.sample(model, 200, seed=0)]
    assert lengths.count(8) >= 190


def test_codes_of_two_lengths_allow_none_between():
    rng = random.Random(0)
    codes = [rng.choices("0123456789", k=length) for length in (8, 13) * 15]
    pattern = re.compile(mm.to_regex(mm.learn(codes)))
    assert [length for length in range(20) if pattern.fullmatch("7" * length)] == [8, 13]
