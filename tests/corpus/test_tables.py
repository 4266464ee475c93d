"""Tables that are no event log: one column, counts, and wide rows."""

from pathlib import Path

import pytest

import mmerge_graph as mm

PARTS = 'Stock list\n\npart;Bin no.;held\n"A;1";7;2\nB2;8;0\n;9;1\nC3;9;1,0\n'


def lines(corpus):
    return ["".join(tokens) for tokens in corpus]


@pytest.mark.parametrize("name", ["parts.csv", "parts.txt"])
def test_a_columns_cells_are_the_lines(read, caplog, name):
    assert lines(read(PARTS, name, column="part")) == ["A;1", "B2", "C3"]
    assert "1 blank cell" in caplog.text
    assert lines(read(PARTS, name, column="bin no")) == list("7899")
    assert lines(read(PARTS, name, column="part", keep_empty=True)) == ["A;1", "B2", "", "C3"]


def test_a_row_occurs_as_often_as_its_count_says(read):
    corpus = read(PARTS, column="part", count_column="held")
    assert (lines(corpus), "B" in corpus.vocabulary) == (["A;1", "A;1", "C3"], False)
    text = 'way,n\nhome > big shop,1e+02\nhome,"1,000"\n'
    corpus = read(text, column="way", separator=">", count_column="n", min_count=101)
    assert corpus.sequences == [["home", "<rare>"]] * 100 + [["home"]] * 1000


@pytest.mark.parametrize(
    ("count", "message"),
    [
        *((count, "line 2: .* is no count") for count in ("-1", "2.5", "1.000", "many", "inf")),
        ("", "line 2: the cell under 'n' is empty"),
        ("1e99", "the limit"),
    ],
)
def test_a_count_that_cannot_be_is_refused(read, count, message):
    with pytest.raises(mm.MergeError, match=message):
        read(f"way;n\nab;{count}\n", column="way", count_column="n")


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({}, "column='NAME'.*count_column='NAME'.*format='wide'"),
        ({"column": "price"}, "no column 'price' among 'part', 'Bin no.', 'held'"),
        ({"column": "part", "count_column": "n"}, "no column 'n'"),
        ({"column": "part", "lifecycle": "complete"}, "no lifecycle="),
        ({"count_column": "held"}, "goes with column="),
    ],
)
def test_a_table_that_is_no_log_is_offered_the_other_ways(read, choices, message):
    with pytest.raises(mm.MergeError, match=message):
        read(PARTS, "parts.csv", **choices)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("due\n2024-01-31\n2023-02-01\n", ["2024-01-31", "2023-02-01"]),
        ('price\n"1,200.00"\n3.50\n', ["1,200.00", "3.50"]),
        ("price\n1,200.00\n3.50\n", ["1,200.00", "3.50"]),
        ("sep=,\ncode,\nA1,\nB2,\n", ["A1", "B2"]),
        ("Our parts\n\ncode\nA1\nB2\n", ["A1", "B2"]),
        ("Our parts\ncode\nA1\nB2\n", ["A1", "B2"]),
        ("Our parts, by age\nAs of 1 May\n\npart\nA1\nB2\n", ["A1", "B2"]),
        ("Name\nAnn\nBo\n", ["Ann", "Bo"]),
    ],
)
def test_the_heading_of_a_single_column_is_no_example(read, caplog, text, expected):
    assert lines(read(text, "one.csv")) == expected and "as the heading" in caplog.text
    assert lines(read(text, "one.txt", column=text.split()[-3].strip(","))) == expected


def test_one_odd_value_leaves_a_column_of_codes_as_it_is(read):
    codes = ["A1", "B2", "C3; D4", "E5"]
    corpus = read("\n".join(["code", *codes]), "one.csv")
    assert corpus.sequences == list(map(list, codes))
    assert read("page\nhome\nhome\nhome\nhome cart\n", column="page")[3] == ["home", "cart"]


def test_a_code_fence_is_no_row_of_a_wide_table(read):
    with pytest.raises(mm.MergeError, match="code fence"):
        read("```csv\na,b\nb,a\n```\n", format="wide")


WIDE = [["at home", "work", "work"], ["work"], ["at home", "ill"]]
ROWS = "{}at home,work,work\n{}work,,\n{}at home,ill,\n"


@pytest.mark.parametrize(
    "text",
    [
        '"","V1","V2","V3"\n'
        '"1","at home","work","work"\n"2","work",NA,NA\n"3","at home","ill",NA\n',
        '"a" "b" "c"\n"x" "at home" "work" "work"\n"y" "work" NA NA\n"z" "at home" "ill" NA\n',
        "a\tb\tc\n1\tat home\twork\twork\n2\twork\tNA\tNA\n3\tat home\till\tNA\n",
        ",0,1,2\n" + ROWS.format("0,", "1,", "2,"),
        ",id,t1,t2,t3\n" + ROWS.format("0,7,", "1,8,", "2,9,"),
        "ID,Jan,Feb,Mar\n" + ROWS.format("7,", "8,", "9,"),
        "pupil,y1,y2,y3\n" + ROWS.format("Ann,", "Bo,", "Cy,"),
        "Careers,,\n\n2021,2022,2023\n" + ROWS.format("", "", "") + ",,\n",
        "first;second;third\nat home;work;work\nwork\nat home;ill\n",
        "t1,t2,t3\nat home,work,work\nwork,%,%\nat home,ill,%\n",
        ROWS.format("", "", ""),
    ],
    ids=range(11),
)
def test_a_wide_tables_cells_are_tokens(read, text):
    assert read(text, "wide.csv", format="wide").sequences == WIDE


def test_a_row_of_totals_is_no_sequence(read):
    text = "way,n\na,2\nb,1\nTotal,3\n"
    assert lines(read(text, column="way", count_column="n")) == ["a", "a", "b"]


def test_a_wide_table_may_have_names_counts_and_other_columns(read, caplog):
    text = "id,sex,n,t1,t2\n07,f,2,a,b\n08,m,1,b,\n"
    corpus = read(text, format="wide", count_column="n", column="t1:t2")
    assert (lines(corpus), corpus.names) == (["ab", "ab", "b"], ["07", "07", "08"])
    read(text, format="wide", count_column="n")
    assert "under 'sex'" in caplog.text and "column='t1:t2'" in caplog.text


@pytest.mark.parametrize("gap", ["", "NA"])
def test_a_gap_in_a_row_is_refused(read, gap):
    with pytest.raises(mm.MergeError, match="line 3: a value is missing under 't2'"):
        read(f"t1,t2,t3\na,b,a\na,{gap},b\n", format="wide")


@pytest.mark.parametrize("name", ["test.txt", "test.csv"])
@pytest.mark.parametrize(
    ("text", "choices", "plain"),
    [
        ("code,n\nab,1\nb,2\n", {"column": "code"}, "ab\nb\n"),
        (
            "way,n\na > b,1\nb,1\n",
            {"column": "way", "count_column": "n", "separator": ">"},
            "a>b\nb",
        ),
        ("t1,t2\na,b\nb,\n", {"format": "wide"}, "a b\nb\n"),
        ("t1,t2\na a,b\nb,\n", {"format": "wide"}, "a a, b\nb\n"),
    ],
)
def test_a_model_of_a_table_scores_tables_and_plain_lines(read, name, text, choices, plain):
    model = mm.ngram_model(read(text, "train.csv", **choices), 2)
    for content in (text, plain):
        Path(name).write_text(content)
        result = mm.evaluate(model, name, smoothing=None)
        assert (result.sequences, result.tokens, result.unknown) == (2, 3, 0)
    assert mm.evaluate(model, plain.splitlines(), smoothing=None).tokens == 3


def test_a_held_out_table_without_the_column_is_refused(read):
    model = mm.ngram_model(read("code,n\nab,1\n", column="code"), 2)
    Path("test.csv").write_text("label,n\nab,1\n")
    with pytest.raises(mm.MergeError, match="no column 'code'"):
        mm.evaluate(model, "test.csv")


@pytest.mark.parametrize(
    ("line", "tokens"),
    [
        ('"a b","c, d",e', ["a b", "c, d", "e"]),
        (' "say ""no""" , "" ,5"', ['say "no"', '5"']),
        ('"open,a "b" c', ['"open', 'a "b" c']),
    ],
)
def test_a_separator_respects_quotation_marks(line, tokens):
    assert mm.read_corpus([line], separator=",")[0] == tokens


def test_a_quoted_token_may_hold_a_line_break(read):
    assert read('a,"b\nc"\nd\n', "rows.csv", separator=",").sequences == [["a", "b c"], ["d"]]


def test_what_r_and_pandas_make_of_missing_values_is_undone(read):
    assert lines(read('"","x"\n"1","ab"\n"2",NA\n', column="x")) == ["ab"]
    assert lines(read('"","x"\n"1","ab"\n"2","NA"\n', column="x")) == ["ab", "NA"]
    assert lines(read(",0,1\n0,3,3.0\n1,4,\n", format="wide")) == ["33", "4"]
