"""Files: their content, their formats, and what is refused."""

import math
import os
import re
import subprocess
import sys
import xml.etree.ElementTree as ET
from pathlib import Path

import matplotlib.image
import pydot
import pytest
from matplotlib import font_manager
from support import FIGURE_1

import mmerge_graph as mm
from mmerge_graph.cli.main import main
from mmerge_graph.drawing.charts import curves
from mmerge_graph.drawing.writers import graphviz

SVG = "{http://www.w3.org/2000/svg}"


def texts(element):
    root = ET.parse(element).getroot() if isinstance(element, str) else element
    return [text.text for text in root.iter(f"{SVG}text")]


def circles(path):
    """Each round state's centre and fill, by its id."""
    return {
        group.get("id"): (float(ring.get("cx")), float(ring.get("cy")), ring.get("fill"))
        for group in ET.parse(path).iter(f"{SVG}g")
        if group.get("class") == "node" and (ring := group.find(f".//{SVG}ellipse")) is not None
    }


def test_figure_1_has_the_papers_numbers_and_marks_each_pair(figure_1):
    mm.draw(figure_1, "figure.svg", stages=[8, 7, 4, 3, 2])
    words = texts("figure.svg")
    assert re.findall(r"= (\d+/\d+)", " ".join(words)) == [*["1/27"] * 3, "1/64", "27/4096"]
    assert {"1,3", "1,3,5", "2,6", "4,8", "0.33", "0.67", "0.75", "Start", "End"} <= set(words)
    states = circles("figure.svg")
    marked = {name for name, (*_, fill) in states.items() if fill == "#ffd9a8"}
    assert marked == {"p0_s1", "p0_s3", "p1_s1", "p1_s5", "p2_s1", "p2_s7", "p3_s2", "p3_s4"}

    def from_start(panel, state):
        return round(states[f"p{panel}_s{state}"][0] - states[f"p{panel}_start"][0])

    assert from_start(0, 7) == from_start(1, 7) == from_start(2, 7) > from_start(0, 2) > 0
    assert len({from_start(panel, 1) for panel in range(5)}) == 1


def test_the_corpus_probability_sums_over_all_paths():
    corpus = ["a b", "a a b"]
    history = mm.merge(corpus)
    mm.draw(history, "stage-{states}.svg")
    for stage in history:
        caption = " ".join(texts(f"stage-{len(stage.states)}.svg"))
        above, below = re.search(r"p\(S\|M\) = (\d+)/(\d+)", caption).groups()
        expected = sum(mm.log_probability(stage, line) for line in corpus)
        assert math.log(int(above) / int(below)) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("repeats", [1, 9], ids=["circles", "cards"])
def test_tokens_stay_text(awkward, repeats):
    corpus = [awkward[at : at + 4] for at in range(0, len(awkward), 4)] * repeats
    history = mm.merge(corpus, start="bigram")
    model = history.at(len(awkward))
    expected = {*awkward[:-1], "x" * 21 + "…"}
    mm.draw(model, "model.svg")
    assert expected <= set(texts("model.svg"))
    tips = [
        a.get("{http://www.w3.org/1999/xlink}title") for a in ET.parse("model.svg").iter(f"{SVG}a")
    ]
    assert set(awkward[:-1]) <= {tip.partition(": ")[2] for tip in tips}
    mm.draw(history, "tree.svg", view="tree")
    assert expected <= {text.strip("\u200e") for text in texts("tree.svg")}
    mm.draw(model, "model.dot", around="\\N")
    [parsed] = pydot.graph_from_dot_file("model.dot", encoding="utf-8")
    assert "s7" in [node.get_name() for node in parsed.get_nodes()]


SCRIPT = """
import mmerge_graph as mm
print("ran")
corpus = [["\\u4e2d\\u6587", "b"], ["\\u0639\\u0631\\u0628", "c", "b"]] * 20
history = mm.merge(corpus, start="bigram")
for ending in ("svg", "png", "pdf", "dot"):
    mm.draw(history.at(3), "model." + ending)
mm.draw(history, "curves.pdf", view="curves")
mm.report(history, "report.html")
"""


@pytest.mark.slow
def test_an_unguarded_script_gives_the_same_bytes_in_any_locale_and_zone():
    settings = {
        "one": {"LC_ALL": "C.UTF-8", "PYTHONHASHSEED": "1", "TZ": "UTC"},
        "two": {"LC_ALL": "C", "PYTHONHASHSEED": "2", "TZ": "XYZ-9", "PYTHONUTF8": "0"},
    }
    Path("script.py").write_text(SCRIPT)
    for folder, setting in settings.items():
        Path(folder).mkdir()
        command = [sys.executable, "../script.py"]
        done = subprocess.run(command, cwd=folder, env=os.environ | setting, capture_output=True)
        assert done.stdout == b"ran\n"
        assert all(line.startswith(b"No font") for line in done.stderr.splitlines())
    for file in Path("one").iterdir():
        assert file.read_bytes() == Path("two", file.name).read_bytes(), file.name
    assert Path("one/model.pdf").read_bytes().startswith(b"%PDF")
    assert matplotlib.image.imread("one/model.png").std() > 0.05
    assert "中文" in texts("two/model.svg")


def test_the_curves_agree_with_the_library(dialogues):
    [change] = curves.changes(dialogues)
    run, kept = curves.run_lines(dialogues), curves.kept_lines(dialogues, change)
    bigram = mm.ngram_model(dialogues.corpus, 2)
    size, level = len(bigram.states), mm.evaluate(bigram, dialogues.dev).log_perplexity
    training = mm.evaluate(bigram, dialogues.corpus, smoothing=None).log_perplexity
    # Keeping the unigram constraint leads to the bigram model.
    for lines in (kept, curves.bigram_lines(dialogues)):
        assert min(lines.training) == size
        assert (lines.training[size], lines.held_out[size]) == pytest.approx((training, level))
    at_change = mm.evaluate(dialogues.at(change.states), dialogues.dev).log_perplexity
    assert run.held_out[change.states] == pytest.approx(at_change)
    assert curves.slope({5: 1.0, 4: 1.5, 3: 3.5})[1].tolist() == [0.5, 2.0]


@pytest.mark.slow
def test_histories_of_every_origin_have_every_view():
    from_model = mm.merge(None, start=mm.ngram_model(FIGURE_1, 1))
    refined = mm.merge(
        FIGURE_1 * 9, states=2, refine=True, constraints=[(lambda _, s: s % 2, 3), "none"]
    )
    for history in (from_model, refined):
        for view in ("stages", "model", "tree", "curves"):
            mm.draw(history, f"{view}.svg", view=view)
            assert ET.parse(f"{view}.svg").getroot().tag == f"{SVG}svg"
    assert any("refined" in text for text in texts("stages.svg"))


def test_a_comparison_shows_each_graph(figure_1):
    comparison = mm.compare(FIGURE_1, ["a c a b"], models={"<mine>": figure_1})
    mm.draw(comparison, "graphs.svg")
    titles = [text.partition(":")[0] for text in texts("graphs.svg") if "perplexity" in text]
    assert titles == ["bigram", "trigram", "<mine>"]


def test_notebooks_get_svg(figure_1):
    assert "1,3" in texts(ET.fromstring(figure_1.model._repr_svg_()))
    assert any("27/4096" in text for text in texts(ET.fromstring(figure_1._repr_svg_())))
    assert figure_1.model.subgraph([1, 2])._repr_svg_() is None


@pytest.mark.parametrize(
    ("path", "keywords", "message"),
    [
        ("a.bmp", {}, r"\.svg, \.png"),
        ("nowhere/a.svg", {}, "make the folder"),
        ("a.dot", {"view": "curves"}, "no DOT"),
        ("a.svg", {"view": "curve"}, "Did you mean 'curves'"),
        ("a.svg", {"view": "graphs"}, "needs a comparison"),
        ("a.svg", {"view": "tree", "around": "a"}, "does not apply"),
        ("a-{states}.svg", {"view": "tree"}, "take it out"),
        ("a.svg", {"stages": [9]}, "from 2 to 8"),
        ("a.svg", {"stages": 4}, "list of numbers"),
        ("a.svg", {"max_states": 0}, "1 or more"),
        ("a.svg", {"around": "z"}, "no token 'z'"),
        ("a.svg", {"around": 99}, "no state 99"),
        ("a.svg", {"min_probability": 5}, "from 0 to 1"),
        ("a.svg", {"overlays": True}, "end the file's name in .tex"),
        ("a.gif", {"view": "tree"}, "stages of a history"),
        ("a-{states}.gif", {}, "holds all the stages"),
    ],
)
def test_refusals_write_nothing(figure_1, path, keywords, message):
    with pytest.raises(mm.MergeError, match=message):
        mm.draw(figure_1, path, **keywords)
    assert not list(Path().iterdir())


def test_rendering_stops_at_its_time_limit(figure_1, monkeypatch):
    monkeypatch.setattr(graphviz, "TIME_LIMIT", 0)
    with pytest.raises(mm.MergeError, match="was stopped"):
        mm.draw(figure_1.model, "a.svg")


def test_without_pygraphviz_an_installed_graphviz_is_used(figure_1, monkeypatch, tmp_path):
    Path("pygraphviz.py").write_text("raise ImportError('libX11.so.6: cannot open')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(mm.MergeError, match=r"libX11.*apt install"):
        mm.draw(figure_1.model, "a.svg")
    Path("dot").write_text('#!/bin/sh\necho "$@"\n')
    Path("dot").chmod(0o755)
    mm.draw(figure_1.model, "a.svg")
    assert Path("a.svg").read_text() == "-Kneato -n2 -Tsvg\n"


@pytest.mark.slow
def test_the_commands(figure_1, capsys):
    mm.save(figure_1, "run.json")
    assert main(["draw", "run.json", "--stages", "8,2", "-o", "s{states}.dot"]) == 0
    assert sorted(map(str, Path().glob("*.dot"))) == ["s2.dot", "s8.dot"]
    assert main(["draw", "run.json", "--states", "4", "--around", "7", "-o", "a.svg"]) == 0
    assert "The neighbourhood of state 7." in texts("a.svg")
    assert main(["report", "run.json", "--states", "3"]) == 0
    assert "3 states, 6 edges" in Path("report.html").read_text(encoding="utf-8")
    Path("train.txt").write_text("\n".join(FIGURE_1))
    assert main(["report", "train.txt", "--start", "bigram", "-o", "b.html"]) == 0
    assert "3 states, the bigram model" in Path("b.html").read_text(encoding="utf-8")
    capsys.readouterr()
    assert main(["report", "run.json", "--start", "bigram"]) == 1
    assert "--start is for merging a corpus" in capsys.readouterr().err
    assert main(["report", "missing.txt", "-o", "report.pdf"]) == 1
    assert ".html" in capsys.readouterr().err


@pytest.mark.slow
def test_a_script_that_no_font_has_is_named_where_fonts_are_needed(monkeypatch, caplog):
    only = font_manager.findfont("DejaVu Sans")
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [only])
    mm.draw(mm.ngram_model([["да", "é"]], 2), "covered.png")
    model = mm.ngram_model([["да", "한국", "हिंदी"]], 2)
    mm.draw(model, "left-to-the-viewer.svg")
    assert not caplog.messages
    mm.draw(model, "model.png")
    [message] = caplog.messages
    assert re.findall(r"the (\w+) script", message) == ["Devanagari", "Hangul"]


def test_states_of_many_members_go_by_their_numbers():
    mm.draw(mm.learn(["ab", "aab", "abb", "aaabb", "aabbb", "aaab"]), "model.svg")
    assert {"1", "2"} <= set(texts("model.svg")) and "," not in "".join(texts("model.svg"))
