"""ELAN's files and exports."""

import pytest

import mmerge_graph as mm

TIMED = '<ALIGNABLE_ANNOTATION ANNOTATION_ID="{}" TIME_SLOT_REF1="{}" TIME_SLOT_REF2="t9">'
LINKED = '<REF_ANNOTATION ANNOTATION_ID="{}" ANNOTATION_REF="{}" {}>'


def tier(attributes, *annotations):
    shape = "<ANNOTATION>{}<ANNOTATION_VALUE>{}</ANNOTATION_VALUE></{}></ANNOTATION>\n"
    inside = (shape.format(tag, label, tag[1:].split()[0]) for tag, label in annotations)
    return f"<TIER {attributes}>{''.join(inside)}</TIER>\n"


EAF = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<ANNOTATION_DOCUMENT>\n<TIME_ORDER>'
    '<TIME_SLOT TIME_SLOT_ID="t1" TIME_VALUE="900"/><TIME_SLOT TIME_SLOT_ID="t2"/>'
    '<TIME_SLOT TIME_SLOT_ID="t3" TIME_VALUE="1000"/></TIME_ORDER>\n'
    + tier('TIER_ID="empty"')
    + tier(
        'TIER_ID="said"',
        (TIMED.format("a3", "t3"), "go now"),
        (TIMED.format("a1", "t1"), "you &amp; I"),
        (TIMED.format("a2", "t2"), "hm"),
    )
    + tier(
        'TIER_ID="tag" PARENT_REF="word"',
        (LINKED.format("p2", "w2", ""), "ADV"),
        (LINKED.format("p1", "w1", ""), "V"),
    )
    + tier(
        'TIER_ID="word" PARENT_REF="said"',
        (LINKED.format("w2", "a3", 'PREVIOUS_ANNOTATION="w1"'), "now"),
        (LINKED.format("w1", "a3", ""), "go"),
        (LINKED.format("w0", "a1", ""), "you"),
    )
    + "</ANNOTATION_DOCUMENT>"
)


def test_tiers_are_in_order_of_time_and_of_their_parents(read):
    assert read(EAF, "talk.eaf").sequences == [["you & I", "hm", "go now"]]
    assert read(EAF, "talk.xml", column="word").sequences == [["you", "go", "now"]]
    assert read(EAF, "talk.eaf", column="tag").sequences == [["V", "ADV"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [(EAF[:-9], r"line \d+: not XML"), (EAF.replace("?>", "?><!DOCTYPE a>"), "DOCTYPE")],
)
def test_a_damaged_file_is_refused(read, text, message):
    with pytest.raises(mm.MergeError, match=message):
        read(text, "talk.eaf")


EVENTS = [("look", 10, "cup"), ("hand", 2, "lift"), ("look", 9, "the door"), ("look", 12, "1")]


@pytest.mark.parametrize(
    "row",
    [
        "{0}\t\t00:00:{1:02}.000\t{1}.0\t00:00:{1:02}.500\t{1}.5\t00:00:00.500\t0.5\t{2}",
        "{0},,{1}.0,{1}.5,{2}",
        "{0}\tAnn\t{1}000\t{1}500\t500\t{2}",
        "{0}\t00:00:{1:02}.000\t00:00:{1:02}.500\t{2}\ttalk.eaf",
        '"{0}"\t"P1"\t"{1}.000"\t"{1}.500"\t"0.500"\t"{2}"',
    ],
)
def test_the_export_with_a_row_for_each_annotation(read, row):
    text = '"#file:///talk.mp4 -- offset: 0"\n\n' + "".join(row.format(*e) + "\n" for e in EVENTS)
    assert read(text).sequences == [["the door", "cup", "1"]]
    assert read(text, column="hand", format="annotations").sequences == [["lift"]]


@pytest.mark.parametrize("unit", [" - ss.msec", ""])
def test_the_export_with_a_column_for_each_tier(read, unit):
    text = f"Begin Time{unit}\tEnd Time{unit}\tlook\taction\tFile\n"
    text += "10.0\t11\tcup\t\ta.eaf\n9.5\t10\tdoor\tlift\ta.eaf\n1.0\t2\tcup\t\tb.eaf\n"
    corpus = read(text)
    assert (corpus.names, corpus.sequences) == (["a.eaf", "b.eaf"], [["door", "cup"], ["cup"]])
    assert read(text, "export.tsv", column="action").sequences == [["lift"]]


@pytest.mark.parametrize("text", ["a\t1\t2\t3\tb\na\t2\t2\t1\tc", "x\t0.5\t0.7\ty\nx\t0.1\t0.9\tz"])
def test_other_rows_with_numbers_are_no_export(read, text):
    assert len(read(text)) == 2
