"""A history as files of single stages, and as an animation."""

import io
import xml.etree.ElementTree as ET
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

import mmerge_graph as mm
from mmerge_graph.drawing.animation import frames
from mmerge_graph.drawing.graphs.detail import Detail
from mmerge_graph.drawing.graphs.slides import every_stage, stage_slides
from mmerge_graph.drawing.writers.gif import gif

NESTED = ["a b", "a a b b", "a a a b b b", "a a a a b b b b"]


def centres(sheet):
    [mount] = sheet.mounts
    return {node.name: node.centre + mount.shift for node in mount.panel.nodes}


def test_the_files_of_stages_have_one_size():
    mm.draw(mm.merge(NESTED), "stage-{states}.svg")
    sizes = [ET.parse(file).getroot().get("viewBox") for file in Path().glob("stage-*")]
    assert len(sizes) > 5 and len(set(sizes)) == 1


@pytest.mark.slow
@pytest.mark.parametrize("is_toy", [True, False], ids=["toy", "pruned"])
def test_a_state_stays_in_the_place_of_one_of_its_parts(is_toy, dialogues):
    history = mm.merge(NESTED) if is_toy else dialogues
    models = every_stage(history, None if is_toy else [70, 40, 25, 24])
    slides = stage_slides(history, models, Detail())
    assert len({slide.sheet.size for slide in slides}) == 1
    for slide, following in pairwise(slides):
        before, after = centres(slide.sheet), centres(following.sheet)
        for name in after.keys() & slide.heirs.values():
            assert after[name] in [before[old] for old, new in slide.heirs.items() if new == name]
        assert all(abs(a - b) > 48 for a, b in combinations(after.values(), 2))
        assert not is_toy or set(after) == set(slide.heirs.values())


def test_each_pair_is_marked_slides_together_and_is_merged(figure_1):
    slides = stage_slides(figure_1, every_stage(figure_1, [8, 7]), Detail())
    *moving, merged, last = (sheet for sheet, _ in frames(slides))
    gaps = [abs(centres(sheet)["s1"] - centres(sheet)["s3"]) for sheet in moving]
    assert gaps == sorted(set(gaps), reverse=True) and gaps[-1] < gaps[0] / 10
    marked = [
        {node.name for node in sheet.mounts[0].panel.nodes if node.look.colour == "#c24e00"}
        for sheet in (moving[0], merged, last)
    ]
    assert marked == [{"s1", "s3"}, {"s1"}, {"s1", "s5"}]
    assert all(any("= 1/27" in text for text in sheet.texts()) for sheet in (*moving, merged))


@pytest.mark.slow
def test_the_gif_repeats_and_rests_on_its_result(figure_1):
    mm.draw(figure_1, "run.gif", stages=[3, 2])
    with Image.open("run.gif") as animation:
        shown = [(np.array(f.convert("RGB")), f.info) for f in ImageSequence.Iterator(animation)]
    assert len(shown) > 8 and shown[0][1]["loop"] == 0 and shown[-1][1]["duration"] > 2000
    is_orange = [(abs(pixels - np.array([255, 217, 168])).max(-1) < 9).sum() for pixels, _ in shown]
    assert is_orange[0] > 1.5 * is_orange[-2] > 1000 > is_orange[-1]
    assert (shown[0][0][0, 0] == 255).all()


def test_a_long_run_shows_its_last_merges_and_a_run_of_none_is_a_still(dialogues):
    sizes = [len(model) for model in every_stage(dialogues, None)]
    assert sizes == list(range(len(dialogues.model) + 15, len(dialogues.model) - 1, -1))
    mm.draw(mm.merge(["a b"], states=2), "still.gif")
    with Image.open("still.gif") as animation:
        assert animation.n_frames == 1


@pytest.mark.slow
def test_a_frame_made_of_patches_is_the_frame_painted_whole():
    history = mm.merge(["a b c", "a bbbbbbbb", "c a b"])
    shown = list(frames(stage_slides(history, every_stage(history, [7, 6, 3]), Detail())))
    with Image.open(io.BytesIO(gif(shown, isolated=False))) as animation:
        assert animation.n_frames == len(shown)
        for number in (3, 10, 11, 17, len(shown) - 1):
            animation.seek(number)
            whole = Image.open(io.BytesIO(gif([shown[number]], isolated=False))).convert("RGB")
            # A letter may fall a fraction of a pixel away, so squares of pixels are compared.
            patched, whole = (np.array(x.reduce(6), int) for x in (animation.convert("RGB"), whole))
            assert abs(patched - whole).max() < 30
