"""Python's own containers: lists, arrays, series and data frames."""

from datetime import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

import mmerge_graph as mm

EVENTS = {
    "case": [7, 7, 8, 7],
    "activity": ["pay up", "order", "order", "order"],
    "lifecycle": ["complete", "complete", "complete", "start"],
    "timestamp": [datetime(2024, 3, 1, hour) for hour in (11, 10, 9, 8)],
    "note": [None, "x", None, None],
}
frames = pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])


@frames
@pytest.mark.parametrize("choices", [{}, {"lifecycle": "complete"}, {"column": "activity"}])
def test_a_frame_is_read_like_its_file(read, frame, choices):
    expected = read(pd.DataFrame(EVENTS).to_csv(), "log.csv", **choices)
    assert mm.read_corpus(frame(EVENTS), **choices) == expected
    assert mm.evaluate(mm.ngram_model(expected, 2), frame(EVENTS)).tokens == expected.token_count


def test_pandas_may_hold_zones_categories_and_a_named_index():
    frame = pd.DataFrame(EVENTS).astype({"activity": "category"}).set_index("case")
    frame["timestamp"] = frame["timestamp"].dt.tz_localize("UTC")
    corpus = mm.read_corpus(frame, lifecycle="complete")
    assert (corpus.sequences, corpus.names) == ([["order", "pay up"], ["order"]], ["7", "8"])


@frames
def test_a_frame_may_be_wide_or_hold_counts_or_lists(frame):
    wide = frame({"t1": [1, 2], "t2": [3, None]})
    assert mm.read_corpus(wide, format="wide").sequences == [["1", "3"], ["2"]]
    paths = frame({"path": [["a b", "c"], ["d"]], "n": [1, 2]})
    corpus = mm.read_corpus(paths, column="path", count_column="n")
    assert corpus.sequences == [["a b", "c"], ["d"], ["d"]]
    with pytest.raises(mm.MergeError, match="column='NAME'"):
        mm.read_corpus(paths)


@pytest.mark.parametrize(
    "source",
    [
        [[1, 2], (1, 3)],
        np.array([[1, 2], [1, 3]], np.uint8),
        [np.array([1, 2]), range(1, 4, 2)],
        np.array(["1 2", "1 3"]),
        pd.Series(["1 2", "1 3"], index=[5, 9]),
        pd.Series([[1, 2], [1, 3]]),
        pl.Series([[1, 2], [1, 3]]),
        pd.Series([12, 13]),
        pl.DataFrame({"code": [12, 13]}),
        ["\ufeff1 2\n", "\n", " \r\n", "1 3"],
    ],
    ids=range(10),
)
def test_numbers_and_lines_come_in_any_container(source):
    corpus = mm.read_corpus(source)
    assert corpus.sequences == [["1", "2"], ["1", "3"]]
    assert mm.log_probability(mm.ngram_model(corpus, 2), np.array([1, 3])) == np.log(0.5)


@pytest.mark.parametrize(
    ("source", "choices"),
    [
        (pd.Series(["a", None]), {}),
        (pd.Series([1, None], dtype="Int64"), {}),
        (pl.Series(["a", None]), {}),
        (["a", float("nan")], {}),
        ([["a"], ["a", pd.NA]], {}),
        (np.array([["a", "b"], ["a", None]]), {}),
        (np.array([[1, 2], [1, np.nan]]), {}),
        (pd.DataFrame({"a": ["x", np.nan], "b": 1}), {"column": "a"}),
        (pd.DataFrame({"case": [1, np.nan], "activity": "a"}), {}),
        (pl.DataFrame({"case": [1, 1], "activity": ["a", None]}), {}),
        (pd.DataFrame({"case": 1, "activity": "a", "time": [datetime(2024, 1, 1), pd.NaT]}), {}),
        (pd.DataFrame({"t0": "c", "t1": ["a", None], "t2": "b"}), {"format": "wide"}),
    ],
    ids=range(12),
)
def test_a_missing_value_is_named_by_its_row(source, choices):
    with pytest.raises(mm.MergeError, match=r"row 1 \(counting from 0\).* missing"):
        mm.read_corpus(source, **choices)


def test_padding_is_left_out_of_a_wide_array():
    padded = np.array([[1, 2], [1, np.nan]])
    assert mm.read_corpus(padded, format="wide").sequences == [["1", "2"], ["1"]]


@pytest.mark.parametrize("end", ["", "\n"])
@pytest.mark.parametrize(
    ("lines", "choices"),
    [
        (["a/X b/Y"], {"format": "tagged"}),
        (["a X", "b Y", ""], {"format": "conll"}),
        (["case,activity", "1,a", "1,b"], {"format": "log"}),
        (["id,text", "1,a b"], {"column": "text"}),
        (['["a", "b"]'], {"format": "jsonl"}),
    ],
)
def test_a_format_applies_to_a_list_of_lines(lines, choices, end):
    assert mm.read_corpus([line + end for line in lines], **choices).sequences == [["a", "b"]]


def test_lines_that_look_like_a_format_get_a_remark(caplog):
    assert mm.read_corpus([">one\n", "ACGT\n"])[0] == list(">one")
    assert "format='fasta'" in caplog.text
