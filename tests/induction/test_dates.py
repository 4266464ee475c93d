"""Where a calendar or a clock is used, and what a rejection takes away. All data is synthetic."""

import math
import random
import re
from datetime import date, datetime, timedelta

import pytest

import mmerge_graph as mm
from mmerge_graph.language.differences.difference import what_went

SIX = ["2024-03-15", "2023-11-02", "2022-07-28", "2021-01-09", "2020-12-31", "2019-05-20"]


def learned(values, **settings):
    return mm.learn([*map(list, values)], **settings)


def accepted(model, values):
    return [value for value in values if mm.viterbi(model, list(value)).fails_at is None]


def codes(template, count, seed):
    """Digits for each run of nines. Small numbers are the commonest, as in real codes."""
    rng = random.Random(seed)

    def number(run):
        return f"{int(10 ** len(run[0]) * rng.random() ** 4):0{len(run[0])}}"

    return [re.sub("9+", number, template) for _ in range(count)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("template", "count"), [("999-99-99-99-99-9999-99", 30), ("9999/99/99/99/99/99", 8)]
)
def test_a_code_of_small_numbers_keeps_its_plain_shape(template, count):
    model = learned(codes(template, count, seed=1))
    nines = [list(template), list(template.replace("9", "0"))]
    assert all(mm.log_probability(model, one) > -math.inf for one in nines)
    assert not {*mm.to_regex(model)} & {*"|*+?"}
    assert "dates" not in model.graph["about"]


@pytest.mark.slow
def test_numbers_that_fit_a_clock_inside_a_longer_row_are_no_clock():
    rng = random.Random(0)
    rows = [[rng.randrange(top) for top in (99, 24, 60, 60, 99)] for _ in range(30)]
    model = learned("-".join(f"{number:02}" for number in row) for row in rows)
    assert accepted(model, ["99-99-99-99-99"])


@pytest.mark.slow
def test_an_unpadded_stamp_has_a_short_expression():
    rng = random.Random(0)
    times = (":".join(str(rng.randrange(top)) for top in (24, 60, 60, 1000)) for _ in range(30))
    model = learned(f"201712{rng.choice([23, 24])}-{time}" for time in times)
    day = "(19|20)[0-9]{2}(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])"
    assert mm.to_regex(model) == day + "-([0-9]{1,2}:){3}[0-9]{1,3}"


@pytest.mark.slow
def test_a_steady_field_stays_literal_only_before_those_that_vary():
    model = learned(f"78-{code}-00" for code in codes("99-9999", 30, seed=0))
    assert mm.to_regex(model) == "78-[0-9]{2}-[0-9]{4}-[0-9]{2}"


@pytest.mark.slow
@pytest.mark.parametrize("negative", ["2073-09-31", "2073-05-12", "1924-03-15", "2024-03-16"])
def test_a_rejected_date_takes_few_others_with_it(negative):
    model = mm.learn(SIX, negatives=[negative])
    days = [str(date(1900, 1, 1) + timedelta(day)) for day in range(0, 73_000, 97)]
    assert not accepted(model, [negative])
    assert len(accepted(model, days)) >= 0.99 * len(days)


@pytest.mark.slow
def test_several_rejections_of_one_kind_show_a_rule():
    negatives = ["2073-09-31", "1950-09-12", "2001-09-05", "1988-09-23", "2014-09-18"]
    model = mm.learn(SIX, negatives=negatives)
    assert accepted(model, ["1999-09-09", "1999-08-09", "1950-10-12"]) == [
        "1999-08-09",
        "1950-10-12",
    ]


@pytest.mark.slow
def test_what_went_names_what_else_was_lost():
    free, narrowed = mm.learn(SIX), mm.learn(SIX, negatives=["1900-09-31"])
    said = what_went(free, narrowed, [list("1900-09-31")])
    assert said.startswith(
        "That also took away “1901-09-31”, “1902-09-31”, “1903-09-31” and others"
    )
    two, one = mm.trivial_model(["ab", "ac"]), mm.trivial_model(["ab"])
    assert what_went(two, one, [["a", "c"]]) == "Nothing else was taken away."


@pytest.mark.slow
@pytest.mark.parametrize(
    "spelling", ["%Y-%m-%d", "%m/%d/%y", "%Y%m%d", "%A, %B %d, %Y", "%a %b %d %H:%M:%S %Y"]
)
def test_samples_of_a_date_are_dates(spelling):
    # The examples crowd the ends of months, so that most unchecked samples would not be.
    days = "2024-02-29 2023-02-28 2021-01-31 1999-04-30 2000-02-29 2018-08-31 2022-02-13 1987-03-01"
    mm.save(learned(format(date.fromisoformat(day), spelling) for day in days.split()), "m.json")
    samples = ["".join(tokens) for tokens in mm.sample(mm.load("m.json"), 300, seed=0)]
    moments = [datetime.strptime(text, spelling) for text in samples]
    assert [format(moment, spelling) for moment in moments] == samples
    assert (2, 29) in {(moment.month, moment.day) for moment in moments}


def test_examples_that_break_the_calendar_have_samples_that_do():
    model = learned(["2023-02-30", "2021-02-30", "2022-04-30", "2019-06-30", "2020-02-30"])
    assert any("".join(tokens).endswith("02-30") for tokens in mm.sample(model, 50, seed=0))


@pytest.mark.slow
def test_parts_whose_lengths_add_up_keep_their_sum_and_others_stay_free():
    layouts = ["978-9-999-99999-9", "978-9-9999-9999-9", "978-99-999-9999-9"]
    model = learned(code for seed, one in enumerate(layouts) for code in codes(one, 8, seed))
    assert {len(tokens) for tokens in mm.sample(model, 100, seed=0)} == {17}
    assert accepted(model, layouts) == layouts
    assert accepted(learned(f"{n}.{n * 7 % 100:02}" for n in range(10, 99, 9)), ["123.45"])
