"""Folders, patterns and several files as one corpus."""

from pathlib import Path

import pytest

import mmerge_graph as mm
from mmerge_graph.cli.main import main


@pytest.fixture
def songs():
    files = {"song10.txt": "c", "song2.txt": "a", "z/song2.txt": "b", ".git/x.txt": "x"}
    files |= dict.fromkeys(["._song2.txt", "song2.wav", "README.txt", "notes.docx"], "x")
    for name, label in files.items():
        path = Path("songs", name)
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"0.1\t0.2\ti\n0.3\t0.4\t{label}\n")


def test_a_folders_files_name_its_sequences(songs, caplog):
    corpus = mm.read_corpus("songs")
    assert corpus.names == ["song2.txt", "song10.txt", "z/song2.txt"]
    assert corpus.sequences == [["i", "a"], ["i", "c"], ["i", "b"]]
    left_out, guessed = caplog.messages
    assert "left out 2 other files: 'notes.docx', 'README.txt'" in left_out
    assert guessed.endswith("(Likewise in 2 more files.)")
    assert mm.read_corpus("songs/**/song*.txt") == mm.read_corpus([Path("songs")]) == corpus


def test_two_annotations_of_one_recording_are_not_both_taken(songs):
    Path("songs/song2.phn").write_text("0 9 a\n")
    with pytest.raises(mm.MergeError, match=r"songs.\*\.phn"):
        mm.read_corpus("songs")
    assert mm.read_corpus("songs/*.phn").names == ["song2.phn"]


def test_notes_are_left_out_unless_they_are_named(songs, caplog):
    Path("songs/notes.txt").write_text("a windy day\n")
    assert len(mm.read_corpus("songs").names) == 3
    assert "read as annotations: 'notes.txt'" in caplog.text
    assert len(mm.read_corpus([Path("songs/song2.txt"), Path("songs/notes.txt")])) == 2


def test_a_command_takes_a_folder_and_overwrites_none_of_it(songs, capsys):
    for _ in range(2):
        assert main(["ngram", "songs", "-o", "songs/model.json"]) == 0
    assert main(["score", "songs/model.json", "songs"]) == 0
    capsys.readouterr()
    assert main(["ngram", "songs", "-o", "songs/song2.txt"]) == 1
    assert "is an input" in capsys.readouterr().err
