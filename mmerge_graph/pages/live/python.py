"""Python that makes the model on the page."""

import textwrap
from collections.abc import Iterable
from dataclasses import replace

from mmerge_graph.corpus.decoration import undecorated
from mmerge_graph.corpus.read import read_examples
from mmerge_graph.pages.live.material import Material
from mmerge_graph.pages.live.setup import Setup

_WIDTH = 88


def python_for(material: Material, setup: Setup) -> str:
    """A whole program, which leaves its result in ``model``, or in ``grammar``."""
    reading, corpus = material.reading, "mm.read_corpus(examples)"
    spelled = [reading.join(tokens) for tokens in material.sequences]
    if not reading.prose:
        corpus = f"mm.read_corpus(examples, {_reading_keywords(material, spelled)})"
    elif setup.grammar and read_examples(spelled).sequences == material.corpus.sequences:
        corpus = "examples"
    # Only `learn_grammar` reads prose as prose. The other learners get its tokens.
    as_tokens = reading.prose and corpus != "examples"
    lines = ["import mmerge_graph as mm", ""]
    for name, sequences in (("examples", material.sequences), ("negatives", material.negatives)):
        if sequences:
            lines.append(_listed(name, [_item(material, one, as_tokens) for one in sequences]))
    lines += [f"corpus = {corpus}", ""]
    if setup.grammar:
        call = _learning("learn_grammar", replace(material, classes=True))
        return "\n".join([*lines, f"grammar = {call}", "print(grammar)", ""])
    lines.append(f"model = {_start(material, setup.start if setup.by_hand else 'learned')}")
    if setup.by_hand and setup.position:
        pairs = zip(setup.kept[: setup.position], setup.removed, strict=False)
        lines.append(_packed("merges", (f"({a},~{b})" for a, b in pairs)))
        lines += ["for a, b in merges:", "    model = mm.contract(model, a, b)"]
    if setup.by_hand and material.negatives:
        lines.append(
            "assert all(mm.viterbi(model, line).fails_at is not None for line in negatives)"
        )
    return "\n".join([*lines, "print(model)", ""])


def _start(material: Material, name: str) -> str:
    if name != "learned":
        return "mm.trivial_model(corpus)" if name == "trivial" else "mm.ngram_model(corpus, 2)"
    return _learning("learn", material)


def _learning(function: str, material: Material) -> str:
    keywords = material.learning | ({"negatives": "negatives"} if material.negatives else {})
    arguments = ["corpus", *(f"{key}={value}" for key, value in keywords.items())]
    return f"mm.{function}({', '.join(arguments)})"


def _reading_keywords(material: Material, lines: list[str]) -> str:
    reading = material.reading
    name, value = (
        ("separator", reading.separator) if reading.separator else ("tokens", reading.tokens)
    )
    flags = (f"{flag}=True" for flag in ("lower", "split_punctuation") if getattr(reading, flag))
    as_text = ['format="text"'] if undecorated(lines) else []
    return ", ".join([f"{name}={_literal(value)}", *flags, *as_text])


def _item(material: Material, tokens: tuple[str, ...], as_tokens: bool) -> str:
    """A sequence as a line, or as a list where no line is read as it."""
    if as_tokens or material.line(tokens) is None:
        return f"[{', '.join(map(_literal, tokens))}]"
    return _literal(material.reading.join(tokens))


def _literal(text: str) -> str:
    return repr(text) if '"' in text or "'" in text else f'"{repr(text)[1:-1]}"'


def _listed(name: str, items: list[str]) -> str:
    short = f"{name} = [{', '.join(items)}]"
    if len(short) <= _WIDTH:
        return short
    return "\n".join([f"{name} = [", *(f"    {item}," for item in items), "]"])


def _packed(name: str, items: Iterable[str]) -> str:
    """A list with many items on a line. In an item, ~ is a space at which no line may break."""
    rows = textwrap.wrap(", ".join(items), _WIDTH - len(name) - 5)
    body = rows[0] if len(rows) == 1 else "".join(f"\n    {row}" for row in rows) + ",\n"
    return f"{name} = [{body}]".replace("~", " ")
