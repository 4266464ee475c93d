"""A column's odd values come first. The columns are synthetic."""

import pickle
import random

import pytest

import mmerge_graph as mm

# How an ordinary value is made; one that only has rare digits; and odd ones.
COLUMNS = {
    "postcodes": (
        lambda chance: str(chance.randint(10000, 39999)),
        "99999",
        ["N/A", "1234", "12a45"],
    ),
    "dates": (
        lambda chance: (
            f"202{chance.randint(0, 4)}-{chance.randint(1, 12):02}-{chance.randint(1, 28):02}"
        ),
        "1999-12-31",
        ["2021/03/04", "2021-3-4", "unknown"],
    ),
    "prices": (
        lambda chance: f"${chance.lognormvariate(3.5, 0.9):.2f}",
        "$999.99",
        ["free", "12.50", "$12"],
    ),
    "invoices": (
        lambda chance: f"INV-{chance.randint(5000, 14999)}",
        "INV-99999",
        ["IMV-1234", "INV1234", "-"],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("is_clean", [True, False])
@pytest.mark.parametrize("name", COLUMNS)
def test_odd_shapes_come_before_rare_digits(name, is_clean):
    make, rare, odd = COLUMNS[name]
    chance = random.Random(0)
    ordinary = [make(chance) for _ in range(60)] + [rare]
    found = mm.surprises(mm.learn(ordinary if is_clean else ordinary + odd), ordinary + odd)
    assert {"".join(one.tokens) for one in found[: len(odd)]} == set(odd)


@pytest.mark.slow
def test_the_weakest_place_is_where_the_shape_breaks():
    column = [*map(str, range(10007, 99999, 1237)), "12a45"]
    first = mm.surprises(mm.learn(column), column)[0]
    assert (first.tokens, first.weakest_at, first.fails_at) == (list("12a45"), 2, None)


EXAMPLES = ["a b", "a b", "a b", "a c", "a b a c"]


@pytest.mark.parametrize(
    ("line", "expected"),
    [("a a", ["b", "c"]), ("a z b", ["b", "c"]), ("a c a", [mm.END]), ("a c", ["b", "c"])],
)
def test_a_graph_expects_what_its_edges_allow(line, expected):
    assert mm.surprises(mm.ngram_model(EXAMPLES, 2), [line])[0].expected == expected


@pytest.mark.parametrize(
    "make", [lambda: mm.kneser_ney(EXAMPLES, 3), lambda: mm.smooth(mm.ngram_model(EXAMPLES, 2))]
)
def test_a_predictor_expects_its_likeliest_known_tokens(make):
    for one in mm.surprises(predictor := make(), ["a a", "b", "a b z"]):
        assert pickle.loads(pickle.dumps(one)) == one
        ranked = mm.predict(predictor, one.tokens[: one.weakest_at])
        assert one.expected == [token for token in ranked if token is not mm.UNKNOWN]
