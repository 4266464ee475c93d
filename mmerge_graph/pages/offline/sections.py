"""The parts of the report that follow its explorer: charts and tables."""

import base64
from collections.abc import Sequence
from html import escape

from mmerge_graph.base.text import counted, printable, show_token
from mmerge_graph.comparison import tables, wording
from mmerge_graph.comparison.result import Comparison
from mmerge_graph.comparison.topology import Relation
from mmerge_graph.drawing.draw import as_bytes, chart
from mmerge_graph.drawing.graphs.comparisons import side_by_side
from mmerge_graph.drawing.graphs.detail import Detail
from mmerge_graph.drawing.graphs.rendering import render
from mmerge_graph.drawing.graphs.sheet import single
from mmerge_graph.grammars.grammar import Grammar

_RELATION_ROWS = 25
_JOINED_TOKENS = 12


def history_sections(lines: bytes, tree: bytes) -> str:
    curves = _image(lines, "Log perplexity against merges and states")
    return _section("The curves", curves) + _section("The merge tree", _image(tree, "A dendrogram"))


def grammar_sections(grammar: Grammar) -> str:
    diagrams = _image(as_bytes(grammar, "svg"), "A railroad diagram for each category")
    return _section("The finished grammar, as diagrams", diagrams)


def comparison_verdict(comparison: Comparison) -> str:
    """What a reader wants first."""
    return _section(
        "Which is smaller, and which predicts better",
        *(f'<p class="verdict">{escape(line)}</p>' for line in wording.verdict(comparison)),
        _table(tables.score_table(comparison), numeric=True),
        f"<p>{escape(tables.legend(comparison))}</p>",
        _image(chart(comparison, "svg"), "Test perplexity against size"),
    )


def comparison_sections(comparison: Comparison) -> str:
    panels = side_by_side(comparison, Detail())
    pictures = render([single(panel) for panel in panels], "svg")
    images = (_image(svg, p.caption[0].text) for svg, p in zip(pictures, panels, strict=True))
    return (
        _section("The graphs side by side", f'<div class="gallery">{"".join(images)}</div>')
        + _section(
            "Topology",
            _table(tables.topology_table(comparison), numeric=True),
            "<p>Branching and outputs are means for each state. Components are strongly connected. "
            "Determinism is the share of states where the next token decides the next state. "
            "Split counts the tokens that have several states.</p>",
        )
        + (_relation(comparison.relation) if comparison.relation else "")
    )


def _relation(relation: Relation) -> str:
    joins = [
        [
            f"#{join.state}",
            f"{len(join.tokens):,} bigram, {join.trigram_states:,} trigram",
            " ".join(map(show_token, join.tokens[:_JOINED_TOKENS]))
            + " …" * (len(join.tokens) > _JOINED_TOKENS),
        ]
        for join in relation.joins[:_RELATION_ROWS]
    ]
    splits = [
        [show_token(split.token), f"{len(split.uses):,}", tables.split_text(split)]
        for split in relation.splits[:_RELATION_ROWS]
    ]
    return _section(
        f"What {printable(relation.model)} joins and splits",
        f"<p>It joins n-gram states in {counted(len(relation.joins), 'state')} of its own.</p>",
        _table([["state", "n-gram states", "tokens"], *joins]),
        f"<p>It gives several states to {counted(len(relation.splits), 'token')}.</p>",
        _table([["token", "states", "commonest uses"], *splits]),
    )


def _section(title: str, *parts: str) -> str:
    return f'<section class="reading"><h2>{escape(title)}</h2>{"".join(parts)}</section>\n'


def _image(svg: bytes, description: str) -> str:
    source = "data:image/svg+xml;base64," + base64.b64encode(svg).decode()
    return f'<img alt="{escape(description)}" src="{source}">'


def _table(rows: Sequence[Sequence[str]], numeric: bool = False) -> str:
    lines = (
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells)
        for cells, tag in zip(rows, ["th"] + ["td"] * len(rows), strict=False)
    )
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f'<table class="{"numeric" * numeric}">{body}</table>' if len(rows) > 1 else ""
