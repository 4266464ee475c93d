"""However a file was saved, it gives the same corpus or a message that names the cause."""

import gzip
import json
import re
import unicodedata
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mmerge_graph as mm
from mmerge_graph.base.text import printable
from mmerge_graph.corpus import lines, raw_bytes


def as_conllu(sequences):
    return "".join(
        "".join(f"{n}\t{word}\t_\tX\t_\t_\t0\tdep\t_\t_\n" for n, word in enumerate(words, 1))
        + "\n"
        for words in sequences
    )


def as_log(sequences):
    cells = [[word.replace('"', '""') for word in words] for words in sequences]
    rows = [
        f'0{case};"{word}";{n}\n'
        for case, words in enumerate(cells)
        for n, word in enumerate(words)
    ]
    return "Case ID;Activity;Time\n" + "".join(rows)


def as_abbadingo(sequences):
    rows = [f"1 {len(words)} {' '.join(words)}\n" for words in sequences]
    return f"{len(sequences)} 9\n" + "".join(rows)


WRITERS = {
    "text": lambda sequences: "".join(" ".join(words) + "\n" for words in sequences),
    "conllu": as_conllu,
    "tagged": lambda rows: "".join(" ".join(f"{w}/NN" for w in words) + "\n" for words in rows),
    "log": as_log,
    "abbadingo": as_abbadingo,
    "conll": lambda rows: "\n".join(
        "".join(f"{word} NN {'BI'[n > 0]}-NP\n" for n, word in enumerate(words)) for words in rows
    ),
    "jsonl": lambda rows: "".join(json.dumps(words, ensure_ascii=False) + "\n" for words in rows),
}
some_sequences = st.lists(
    st.lists(st.text('aéЖ語😀,;"=', min_size=1, max_size=3), min_size=1, max_size=4), max_size=3
).map(lambda rest: [["café", "noir"], *rest])


@pytest.mark.slow
@pytest.mark.parametrize("format", WRITERS)
@settings(max_examples=60)
@given(
    sequences=some_sequences,
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    form=st.sampled_from(["NFC", "NFD"]),
    space=st.sampled_from([" ", "  ", "\u00a0"]),
    margins=st.sampled_from(["{}\n", "{}", "\n{}\n \n\n"]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_an_ordinary_file_reads_like_a_clean_one(
    read, format, sequences, encoding, line_end, form, space, margins, pack
):
    text = margins.format(WRITERS[format](sequences).rstrip("\n")).replace("\n", line_end)
    text = text if format == "jsonl" else text.replace(" ", space)
    corpus = read(pack(unicodedata.normalize(form, text).encode(encoding)), "no-ending")
    assert corpus.sequences == sequences
    assert corpus.reading.format == ("auto" if format == "text" else format)


@pytest.mark.slow
@pytest.mark.parametrize("format", WRITERS)
@settings(max_examples=150)
@given(st.data())
def test_a_damaged_file_is_read_or_refused_in_a_line(read, format, data):
    content = bytearray(WRITERS[format]([["a", "é"], ["b"]]).encode())
    for _ in range(data.draw(st.integers(1, 3))):
        place = data.draw(st.integers(0, len(content)))
        scrap = st.binary(max_size=3) | st.text('\t\n";/[0-9: ', max_size=3).map(str.encode)
        content[place : place + data.draw(st.integers(0, 4))] = data.draw(scrap)
    try:
        corpus = read(bytes(content), format=data.draw(st.sampled_from(["auto", format])))
    except mm.MergeError as error:
        assert str(error).startswith("corpus.txt") and printable(str(error)) == str(error)
    else:
        assert corpus.sequences and all(type(token) is str for token in corpus.vocabulary)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf16_needs_no_mark(read, encoding):
    assert read("café noir\n".encode(encoding)).sequences == [["café", "noir"]]


@pytest.mark.parametrize("encoding", ["idna", "unicode_escape", "utf-7", "undefined", "", 8])
def test_a_codec_that_is_no_file_encoding_is_refused(read, encoding):
    with pytest.raises(mm.MergeError, match="Unknown encoding"):
        read(b"\\ud800 +2AA- \xff\n", encoding=encoding)


def test_joined_files_lose_their_marks(read):
    assert read("a b\n".encode("utf-8-sig") * 2).sequences == [["a", "b"]] * 2


def test_a_legacy_code_page_is_never_guessed(read):
    content = "a b\r\ncafé noir\r\n".encode("cp1252")
    with pytest.raises(mm.MergeError, match=r"line 2: .* encoding='cp1252' reads 'café'"):
        read(content)
    assert read(content, encoding="cp1252")[1] == ["café", "noir"]
    with pytest.raises(mm.MergeError, match="encoding='cp1251' reads 'Сегодня'"):
        read("Сегодня мы идём в школу, а завтра будем читать книги дома.\n".encode("cp1251"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "holds no sequences"),
        (bytes(range(256)) * 4, "is binary"),
        (bytes(100), "is binary"),
        (b"PK\x03\x04rest", "save it as CSV"),
        (b"a b\nc\0 d\n", "line 2: a NUL"),
        (gzip.compress(b"a b\n" * 99)[:-9], "cut-off gzip"),
        (b"\xef\xbb\xbfa b\n\xff", "line 2: the byte 0xff is not UTF-8"),
        (b'<?xml version="1.0"?>\n<log/>', "XES"),
        (("a\nb" + "\u0301\u0323" * 500).encode(), "line 2: over 500 accents"),
        (json.dumps(["b" + "\u0301\u0323" * 500]).encode(), "line 1: over 500 accents"),
        (b"```\na b\n```\n", "code fence"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_corpus_is_named(read, content, message):
    with pytest.raises(mm.MergeError, match=f"^corpus.txt.*{message}"):
        read(content)


def test_a_folder_a_missing_file_and_a_model_are_named():
    Path("folder").mkdir()
    mm.save(mm.ngram_model(["a b"], 2), "model.json")
    for name, message in ("folder", "no corpus"), ("no.txt", "No such"), ("model.json", "saved"):
        with pytest.raises(mm.MergeError, match=f"{name}.*{message}"):
            mm.read_corpus(name)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    ("limit", "at_the_limit", "one_more"),
    [
        ("MAX_BYTES", b"a b\n" * 25, b"a"),
        ("MAX_LINES", b"a b\n" * 100, b"a\n"),
        ("MAX_LINE_LENGTH", b"a\n" + b"a " * 50, b"a"),
    ],
    ids=["size", "lines", "line length"],
)
def test_limits(read, monkeypatch, pack, limit, at_the_limit, one_more):
    monkeypatch.setattr(raw_bytes if limit == "MAX_BYTES" else lines, limit, 100)
    assert read(pack(at_the_limit)).token_count >= 50
    with pytest.raises(mm.MergeError, match="the limit"):
        read(pack(at_the_limit + one_more))


@pytest.mark.parametrize(
    "text",
    [
        "yes, please\nno, thanks\nwell, maybe\n",
        "in any case, action, not words\nis needed, she said, today\n",
        "case, event\nwe went home\nand slept\n",
        "12/03/2024 13/03/2024\n1/2 3/4\n",
        "and/or he/she\nhis/her yes/no\n",
        "TCP/IP I/O\nAC/DC R/W\n",
        "/home /shop/cart\n/shop/item /Home\n",
        "src/a.py src/b.py\ndocs/README tests/c.py\n",
        "a/0 b/1\nb/0 a/1\n",
        "2 3\n1 5 4\n2 7 1 8\n",
        "4 2\n1 1 0\n0 1 1\n",
        "1\t2\t3\t4\t5\t6\t7\t8\t9\t10\n",
        "[ ]\n[ [ ] ]\n[ ] [ ]\n",
        "[laughter] yes\n[1] see above\n",
        "# one two\n# three\n",
        "> are you there\nyes I am\n> good\nsee you\n",
        "the cat\nthe dog\n\na cat\na dog\n",
        "DET NOUN\nDET VERB\n\nPRON VERB\nADJ NOUN\n",
        "Austin TX\nGary IN\n\nReno NV\nSalem OR\n",
        "plane B-52\nroad I-95\n",
        "2 2\n3 4 5 6\n1 7\n",
    ],
)
def test_text_that_resembles_another_format_stays_text(read, text):
    assert read(text).sequences == [line.split() for line in text.splitlines() if line]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (json.dumps({"orders": [{"id": 1}, {"id": 2}]}, indent=2), "JSON"),
        (json.dumps([{"id": 1}, {"id": 2}], indent=1), "JSON"),
        ("<!DOCTYPE html>\n<html><body>Good day</body></html>\n", "HTML"),
        ("<orders>\n <order id='1'>tea</order>\n</orders>\n", "XML"),
        ("@read1\nACGT\n+\nIIII\n", "FASTQ"),
        ("1\n00:00:01,000 --> 00:00:02,000\nGood day\n", "subtitles"),
        ("name: shop\nsteps:\n  - pay\n", "YAML"),
        ("1 2 -1 3 -1 -2\n4 -1 -2\n", "SPMF"),
        ("fruit,kilos\nfig,2\nplum,31\n", "a table"),
        ("Owls\nhoot\n.\n\nDo\nthey\n?\n\n", "a word on each line"),
        ("the at\nowl nn\n\nan at\nelk nn\n", "a word on each line"),
    ],
)
def test_what_is_plainly_no_running_text_gets_a_remark(read, caplog, text, kind):
    read(text)
    assert re.search(f"looks like .*{kind}", caplog.text)
    caplog.clear()
    read(text, format="text")
    assert "looks like" not in caplog.text
