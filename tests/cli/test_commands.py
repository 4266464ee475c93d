"""The commands, called as a user would."""

import json
import string
from pathlib import Path

import networkx as nx
import pytest
from support import FIGURE_1

import mmerge_graph as mm
from mmerge_graph.cli.main import COMMANDS, main
from mmerge_graph.corpus.synthetic import appointment_dialogues
from mmerge_graph.model.counts import Counts


@pytest.fixture
def mmerge(capsys):
    """Run a command in a folder that holds Figure 1's corpus, model and history."""
    Path("train.txt").write_text("\n".join(FIGURE_1))
    Path("empty.txt").write_text("\n")

    def run(line, status=0):
        capsys.readouterr()
        assert main(line.split()) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in line else err if status else out

    run("merge train.txt --states 2 -o model.json --history history.json")
    return run


def test_merge_says_why_it_stopped(mmerge):
    assert "reached the number of states" in mmerge("merge train.txt --states 2")
    result = mmerge("merge train.txt --constraints unigram:2,none --threshold 0.2 --json")
    assert (result["states"], result["merges"], result["stopped"]) == (4, 4, "threshold")


def test_a_run_goes_on_from_a_saved_model_or_history(mmerge):
    assert mmerge("merge train.txt --start model.json --json")["merges"] == 1
    assert mmerge("merge train.txt --start history.json --json")["merges"] == 7


def test_show(mmerge):
    assert "b 0.50  c 0.50" in mmerge("show model.json")
    assert mmerge("show model.json --regex") == "(a[bc])+\n"
    assert mmerge("show model.json --pcfg").startswith("S -> Q1 [1.0]")
    assert mmerge("show history.json --states 4 --json")["nodes"][1]["members"] == [1, 3, 5]
    assert "1 word in several states" in mmerge("show history.json --states 4 --categories")


def test_score_agrees_with_the_library(mmerge):
    mmerge("ngram train.txt --order 2 -o bigram.json")
    Path("test.txt").write_text("a b\na z\n")
    expected = mm.evaluate(mm.ngram_model(FIGURE_1, 2), "test.txt", smoothing="additive")
    assert mmerge("score bigram.json test.txt --smoothing additive --json") == vars(expected)
    assert mmerge("score bigram.json test.txt --smoothing none --json")["perplexity"] is None
    assert f"{mm.evaluate(mm.load('model.json'), 'test.txt').perplexity:.2f}" in mmerge(
        "score model.json test.txt"
    )
    assert "a »z" in mmerge("score model.json test.txt --surprises --limit 1")


def test_tag_and_sample(mmerge):
    assert mmerge("tag model.json train.txt").splitlines()[1] == "a/1 c/2"
    assert mmerge("sample model.json --count 4 --seed 7 --json") == mm.sample(
        mm.load("model.json"), 4, seed=7
    )


def test_tokens_stay_text_in_the_terminal(mmerge):
    Path("odd.txt").write_text("[bold] :smile: \x1b[31m [/x] \u202e\n", "utf-8")
    mmerge("ngram odd.txt -o odd.json")
    for line in ("show odd.json", "show odd.json --categories", "tag odd.json odd.txt"):
        shown = mmerge(line)
        assert all(text in shown for text in ["[bold]", ":smile:", r"\x1b[31m", "[/x]"])
        assert "\x1b" not in shown and "\u202e" not in shown
    assert mmerge("sample odd.json --json")[0][2:] == ["\x1b[31m", "[/x]", "\u202e"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("merge empty.txt", "empty"),
        ("merge missing.txt", "missing.txt"),
        ("merge train.txt --constraints unigarm", "Did you mean 'unigram'"),
        ("merge train.txt --states 99", "only 8 states"),
        ("merge train.txt --start trivail", "Did you mean 'trivial'"),
        ("merge train.txt -o train.txt", "is an input"),
        ("merge train.txt --start model.json -o ./model.json", "is an input"),
        ("learn train.txt --start model.json -o model.json", "is an input"),
        ("merge train.txt -o x.json --history x.json", "two outputs"),
        ("merge train.txt -o nowhere/x.json", "make the folder"),
        ("ngram train.txt --order 0", "1 or more"),
        ("score train.txt model.json", "not a saved model"),
        ("score model.json empty.txt", "empty"),
        ("show .", "folder"),
        ("show history.json --states 1", "from 2 to 8"),
        ("show model.json --states 1", "no history"),
    ],
)
def test_bad_input_gets_one_short_line(mmerge, line, cause):
    (message,) = mmerge(line, status=1).splitlines()
    assert cause in message and len(message) < 200
    assert Path("train.txt").read_text() == "\n".join(FIGURE_1)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"usage: mmerge {command}" in capsys.readouterr().out


@pytest.mark.slow
def test_the_demo(mmerge):
    shown = mmerge("demo")
    assert all(text in shown for text in ["27/4096", "(a[bc])+", "synthetic", "report.html"])
    made = {file.name for file in Path("mmerge-demo").iterdir()}
    assert made >= {"figure-1.svg", "figure-1.png", "model.svg", "curves.svg", "report.html"}


def test_a_model_is_not_saved_under_a_pictures_name(mmerge):
    assert "give that to draw" in mmerge("learn train.txt -o model.PNG", 1)
    assert "give that to report" in mmerge("merge train.txt -o m.json --history run.html", 1)
    assert not Path("model.PNG").exists() and not Path("m.json").exists()


def test_equal_sequences_share_a_row_of_surprises(mmerge):
    Path("test.txt").write_text("a b\nb b\nb b\nb b\n")
    rows = [line.split() for line in mmerge("score model.json test.txt --surprises").splitlines()]
    found = [(row[0], row[1], row[3]) for row in rows if row[0] in "1234" and row[1].isdigit()]
    assert found == [("2", "3", "no"), ("1", "1", "yes")]


@pytest.mark.slow
def test_the_dev_score_is_that_of_the_refined_model(mmerge):
    Path("train.txt").write_text("\n".join(appointment_dialogues(12, seed=0)))
    Path("dev.txt").write_text("\n".join(appointment_dialogues(3, seed=1)))
    merging = "merge train.txt --start trigram --dev dev.txt --json"
    plain, refined = mmerge(merging), mmerge(f"{merging} --refine -o refined.json")
    assert plain["dev"] != refined["dev"] == mmerge("score refined.json dev.txt --json")


@pytest.mark.slow
def test_show_and_score_count_the_negatives_told_apart(mmerge):
    Path("no.txt").write_text("b a\na c a c\nb a\nz\n")
    for line in ("show model.json", "score model.json train.txt"):
        assert "rejects 2 of 3 negatives. It accepts 'a c a c'." in mmerge(
            f"{line} --negatives no.txt"
        )
        verdict = mmerge(f"{line} --negatives no.txt --json")["negatives"]
        assert verdict == {"sequences": 3, "rejected": 2, "accepted": [list("acac")]}
    Path("both.dat").write_text("3 3\n1 2 a b\n0 2 b a\n0 1 a\n")
    assert "rejects 2 of 2" in mmerge("score model.json both.dat")
    assert "rejects 2 of 2" in mmerge("show model.json --negatives both.dat")


def test_a_table_shows_a_run_of_a_class_as_one_row_and_names_states(mmerge):
    counts = Counts.from_model(mm.trivial_model(["A1234"]))
    model = counts.with_unseen(dict.fromkeys([2, 3, 4, 5], string.digits)).to_model()
    mm.save(nx.relabel_nodes(model, {1: "First letter"}), "code.json")
    rows = [" ".join(line.split()) for line in mmerge("show code.json").splitlines()]
    assert "2…5 1 0-9 ×4 →END" in rows and "First letter 1 A →2" in rows
    Path("test.txt").write_text("A9876\n")
    assert mmerge("tag code.json test.txt") == "A/First_letter 9/2 8/3 7/4 6/5\n"


def test_a_stage_is_never_drawn_over_an_input(mmerge):
    saved = Path("history.json").read_bytes()
    Path("s4.dot").write_bytes(saved)
    Path("link2.dot").symlink_to("history.json")
    assert "s4.dot is an input" in mmerge("draw s4.dot -o s{states}.dot", 1)
    assert "is an input" in mmerge("draw history.json -o link{states}.dot", 1)
    assert Path("s4.dot").read_bytes() == Path("history.json").read_bytes() == saved
    mmerge("draw history.json --stages 4 -o s{states}.dot")
    assert Path("s4.dot").read_text("utf-8").lstrip().startswith(("digraph", "graph", "strict"))


@pytest.mark.parametrize("command", ["grammar", "learn", "merge", "ngram", "lm"])
def test_an_output_is_tried_before_the_corpus_is_read(mmerge, command):
    Path("dangling.json").symlink_to("nowhere/model.json")
    Path("circle.json").symlink_to("circle.json")
    for name in "dangling.json", "circle.json":
        assert f"Cannot write {name}" in mmerge(f"{command} missing.txt -o {name}", 1)


def test_a_result_that_cannot_be_written_after_all_is_kept_elsewhere(mmerge, monkeypatch):
    def fail(thing, path):
        raise mm.MergeError(f"Cannot write {path}: No space left on device.")

    monkeypatch.setattr("mmerge_graph.cli.options.save", fail)
    monkeypatch.setattr("tempfile.tempdir", str(Path.cwd()))
    assert "Saved the result as" in mmerge("ngram train.txt -o bigram.json", 1)
    assert mm.load(*Path().glob("mmerge-*/bigram.json")).states == [1, 2, 3]


def test_the_help_lists_every_command_under_a_job_and_the_version_is_the_packages(mmerge, capsys):
    listed = [line.split()[0] for line in mmerge("").splitlines() if line.startswith("  ")]
    assert listed[-len(COMMANDS) :] == list(COMMANDS)
    assert mmerge("--version") == f"mmerge {mm.__version__}\n"
    assert mmerge("sample model.json -n 6").count("\n") == 6


def test_running_out_of_memory_names_only_flags_that_the_command_has(mmerge, monkeypatch):
    def fail(arguments):
        raise MemoryError

    monkeypatch.setattr("mmerge_graph.cli.files.check_files", fail)
    assert "--memory" in mmerge("merge train.txt", 1)
    assert "--" not in mmerge("contexts train.txt", 1)


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        ("learn --censored train.txt", "--censored"),
        ("learn --censored train.txt train.txt", "--censored"),
        ("score model.json --censored train.txt --json", "--censored"),
        ("explore --censored train.txt", "--censored"),
        ("grammar --classes train.txt", "--classes"),
        ("compare --test train.txt --models model.json train.txt", "--models"),
    ],
)
def test_a_flag_that_took_the_corpus_is_named(mmerge, capsys, line, flag):
    with pytest.raises(SystemExit, match=r"[12]"):
        raise SystemExit(main(line.split()))
    remark = f". {flag} took train.txt as its value: put the corpus before {flag}.\n"
    assert capsys.readouterr().err.endswith(remark)


def test_a_flag_is_not_blamed_for_its_own_value(mmerge, capsys):
    Path("cut").write_text("path,cut\na b,yes\na c,no\n")
    assert "1 of 2" in mmerge("learn --censored cut cut --column path")
    assert " took " not in mmerge("compare train.txt --models model.json", 1)
    for line in "learn --censored lost", "compare --models model.json --order x train.txt":
        with pytest.raises(SystemExit):
            main(line.split())
        assert " took " not in capsys.readouterr().err
