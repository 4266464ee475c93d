"""CHAT transcripts. The utterances are made up."""

import pytest

import mmerge_graph as mm

HEAD = "@UTF8\n@Begin\n@Participants:\tCHI Target_Child,\n\tMOT Mother\n"
PLAY = HEAD + (
    "*CHI:\tthat's a teapot .\n%mor:\tpro:dem|that~cop|be&3S det:art|a n|+n|tea+n|pot .\n"
    "*MOT:\t0 [=! laughs] .\n@Comment:\ta pause\n"
    "*MOT:\tuntie\n\tboots !\n%mor:\tun#v|tie\n\tn|boot-PL !\n@End\n"
)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("<we can> [/] we can [//] could go .", "we could go ."),
        ("<<a b> [/] a c> [///] d ?", "d ?"),
        ("gonna [: going to] [*] run [>] . \x15100_900\x15", "going to run ."),
        ("&-uh (.) &=coughs (be)cause (1.5) 0is ho:t &+fr .", "because hot ."),
        ("+< well, <wug@n> [?] xxx +//. [+ bch]", "well , wug xxx +//."),
        ('+" [- spa] ⌈sí⌉ ice+cream↑ +"/.', 'sí ice+cream +"/.'),
        ("↫b-b↫boat gone.", "boat gone ."),
    ],
)
def test_codes_are_no_words(read, line, words):
    assert read(f"{HEAD}*CHI:\t{line}\n", "play.cha").sequences == [words.split()]


def test_speakers_are_groups_and_may_be_picked(read, caplog):
    corpus = read(PLAY, "play.txt")
    assert corpus.names == ["play.txt:5", "play.txt:9"]
    assert corpus.groups["MOT"].sequences == [["untie", "boots", "!"]]
    assert "left out 1 utterance with no words" in caplog.text
    assert read(PLAY, column="chi").sequences == corpus.groups["CHI"].sequences
    with pytest.raises(mm.MergeError, match="no sequences"):
        read(PLAY, column="FAT")
    assert "only 'CHI', 'MOT'" in caplog.text


def test_tags_and_lemmas_come_from_the_morphology(read):
    tags, lemmas = (list(map(" ".join, read(PLAY, field=field))) for field in ("tag", "lemma"))
    assert tags == ["pro:dem cop det:art n .", "v n !"]
    assert lemmas == ["that be a tea+pot .", "tie boot !"]


def test_a_stray_line_is_refused_and_chatter_is_text(read):
    with pytest.raises(mm.MergeError, match="line 5: a CHAT line begins"):
        read(HEAD + "CHI more .\n")
    assert read("@ann hello there\n*waves* hi\n")[1] == ["*waves*", "hi"]


@pytest.mark.parametrize("linker", ["+^", "+≈", "+≋", "+<", "++", "+,", '+"'])
def test_a_linker_is_no_token(read, linker):
    assert read(f"*CHI:\t{linker} more juice +/.\n", "a.cha")[0] == ["more", "juice", "+/."]
