"""From a setup to all that the page shows, and to the files that it offers."""

import base64
from dataclasses import asdict, replace
from functools import lru_cache

from mmerge_graph.base.errors import MergeError
from mmerge_graph.language.differences.difference import what_went
from mmerge_graph.pages.live.by_hand import hand_data
from mmerge_graph.pages.live.material import Material, reading_remarks
from mmerge_graph.pages.live.python import python_for
from mmerge_graph.pages.live.runs import finished, learned, run_of
from mmerge_graph.pages.live.scenes import (
    GrammarScene,
    GraphScene,
    grammar_scene,
    hand_scene,
    learned_scene,
)
from mmerge_graph.pages.live.setup import GRAMMAR_FILES, GRAPH_FILES, Setup
from mmerge_graph.pages.live.witnesses import Model
from mmerge_graph.pages.stage_data import Data
from mmerge_graph.scoring.prediction import sample

_SAMPLES, _DRAWS = 8, 60
_STRETCH = 3


def answer(setup: Setup, action: str) -> tuple[Data, Model]:
    """The view of a setup after an action, and the model in it."""
    material = Material.of(setup)
    if action == "finish":
        setup = finished(material, setup)
    hand = grammar = None
    if setup.grammar:
        grammar = grammar_scene(material)
        graph = learned_scene(material, "The flat graph")
    elif setup.by_hand:
        run, setup = run_of(material, setup)
        graph = hand_scene(material, run, setup.position, setup.start, setup.tidied)
        hand = hand_data(material, setup, run, graph.history)
    else:
        graph = learned_scene(material, "The learned model")
    view = graph.data | {
        "setup": asdict(setup),
        "hand": hand,
        "grammar": grammar.data if grammar else None,
        "guess": grammar.guess(setup.guess) if grammar and setup.guess else None,
        "remarks": reading_remarks(setup),
        "went": "" if grammar or hand else _what_went(material, setup),
        "samples": _samples(grammar or graph, setup.seed),
        "bigram": graph.beside_bigram if setup.beside_bigram or grammar else None,
        "python": python_for(material, setup),
    }
    if action not in ("show", "finish"):
        names = GRAMMAR_FILES if grammar else GRAPH_FILES
        if action not in names:
            raise MergeError(f"This view has no {action} file. It has: {', '.join(names)}.")
        content = grammar.file(action, setup.sentence) if grammar else graph.file(action)
        view["file"] = {"name": names[action], "base64": base64.b64encode(content).decode()}
    return view, (grammar or graph).model


def _what_went(material: Material, setup: Setup) -> str:
    """What the last click on Reject took away, while its line is the last counter-example."""
    if not material.negatives or material.line(material.negatives[-1]) != setup.rejected:
        return ""
    before = learned(replace(material, negatives=material.negatives[:-1]))
    went = what_went(before, learned(material), material.negatives)
    return f"Rejected “{material.shown(material.negatives[-1])}”. {went}"


@lru_cache(maxsize=1)
def _samples(scene: GraphScene | GrammarScene, seed: int) -> list[Data]:
    """Distinct samples, with those that are no example first. Each has its line for a box."""
    material = scene.material
    known = set(material.sequences)
    drawn = dict.fromkeys(map(tuple, sample(scene.model, _DRAWS, seed=seed)))
    lines = {t: line for t in drawn if (line := material.line(t)) is not None}
    # Recursion now and then gives a sample too long to judge.
    longest = _STRETCH * max(map(len, known))
    chosen = sorted(lines, key=lambda tokens: (len(tokens) > longest, tokens in known))[:_SAMPLES]
    return [
        {"line": lines[tokens], "shown": material.shown(tokens), "known": tokens in known}
        for tokens in sorted(chosen, key=lambda tokens: (tokens in known, len(tokens)))
    ]
