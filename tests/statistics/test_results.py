"""Each result as a table, a data frame, CSV and JSON, and from its command."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest
from rich.console import Console

import mmerge_graph as mm
from mmerge_graph.cli.main import main

ODD = "=[red]<b>\x1b"
A, B = [f"{ODD} x y"] * 20 + ["c x z"] * 4, [f"{ODD} x y"] * 4 + ["c x z"] * 20


@pytest.fixture(scope="module", params=["contexts", "contrast", "compare"])
def result(request):
    if request.param == "contexts":
        return mm.contexts(A + B), "probability"
    if request.param == "contrast":
        return mm.contrast(A, B, model=mm.ngram_model(A + B, 2)), "p_value"
    return mm.compare(A + B, models={ODD: lambda part: mm.ngram_model(part, 3)}), "test_perplexity"


@pytest.mark.slow
def test_a_result_shows_users_text_as_text(result):
    console = Console(file=io.StringIO(), width=120)
    console.print(result[0])
    for shown in (console.file.getvalue(), repr(result[0])):
        assert "=[red]<b>\\x1b" in shown and "\x1b" not in shown
    assert "=[red]&lt;b&gt;" in result[0]._repr_html_()


def test_the_data_frame_and_the_files_agree(result):
    found, column = result
    mm.export(found, "table.csv"), mm.export(found, "table.json")
    figures = list(pd.DataFrame(found)[column])
    assert figures and list(pd.read_csv("table.csv")[column]) == pytest.approx(figures)
    document = json.loads(Path("table.json").read_text(), parse_constant=pytest.fail)
    rows = next(document[key] for key in ("findings", "edges", "rows") if key in document)
    assert [row[column] for row in rows] == figures
    assert '"=' not in Path("table.csv").read_text()


@pytest.fixture
def run(capsys):
    for name, lines in (("a.txt", A), ("b.txt", B)):
        Path(name).write_text("\n".join(lines))
    groups = {"one": A, "two": B, "three": A}
    rows = [f"{group},{line}" for group, lines in groups.items() for line in lines]
    Path("table.csv").write_text("\n".join(["group,line", *rows]).replace("\x1b", ""))

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()[status]

    return run


def test_the_contexts_command(run):
    assert "c x" in run("contexts a.txt b.txt -o found.csv")
    assert run("contexts a.txt b.txt --csv") == Path("found.csv").read_text()
    assert ["c", "x"] in [
        f["history"] for f in json.loads(run("contexts a.txt b.txt --json"))["findings"]
    ]
    Path("plain.txt").write_text("a b\n" * 20)
    assert run("contexts plain.txt --csv") == "history,next,probability,baseline,count,p_value\n"


@pytest.mark.slow
def test_the_contrast_command_takes_two_files_or_a_table(run):
    assert "a (24 sequences) and b (24 sequences) differ" in run("contrast a.txt b.txt -o c.svg")
    assert Path("c.svg").exists()
    table = "contrast table.csv --column line --group-column group"
    assert json.loads(run(f"{table} --names three one --json"))["p_value"] > 0.9
    assert "2 of 3 pairs differ" in run(f"{table} -o three.svg -o three.csv")
    assert "Pairs that differ: " in Path("three.svg").read_text()
    assert pd.read_csv("three.csv")["probability_two"][0] == pytest.approx(20 / 24)
    assert "no group 'four'" in run(f"{table} --names one four", 1)
    assert "Give two files" in run("contrast a.txt", 1)
    assert "end its name in" in run("contrast a.txt b.txt -o c.txt", 1)


def test_a_token_is_rare_in_both_groups_or_in_neither(run):
    assert "<rare>" not in run("contrast a.txt b.txt --min-count 10 --csv")


def test_intervals_are_saved_shown_and_exported(run):
    run("ngram a.txt --order 2 -o model.json")
    printed = pd.read_csv(
        io.StringIO(run("intervals model.json a.txt --level 0.9 --csv -o m.json"))
    )
    assert "90% intervals for 8 edges" in run("show m.json")
    run("export m.json -o edges.csv")
    assert pd.read_csv("edges.csv")[["low", "high"]].equals(printed[["low", "high"]])


@pytest.mark.slow
def test_the_compare_command_cross_validates(run):
    assert run("compare a.txt b.txt --folds 2").startswith("First order is not enough")
