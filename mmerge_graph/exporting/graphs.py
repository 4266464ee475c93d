"""GraphML, GEXF, GML and node-link JSON: the graph with attributes that networkx can write."""

import io
import json
import re
from collections.abc import Callable
from dataclasses import asdict
from itertools import islice
from typing import Any

import networkx as nx

from mmerge_graph.base.symbols import START, Symbol
from mmerge_graph.base.text import printable, show_token
from mmerge_graph.exporting.grammars import networks_graph
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.model.graph import DiGraph, MarkovModel, censored_in, reading_of, visits
from mmerge_graph.model.members import members_to_list
from mmerge_graph.model.names import state_names
from mmerge_graph.statistics.edge_table import has_intervals

_TOKENS_IN_LABEL = 3
# JSON allows these as they are, but XML or UTF-8 does not.
_UNWRITABLE = re.compile("[\ud800-\udfff\ufffe\uffff]")


def graphml(model: MarkovModel | Grammar) -> bytes:
    return _written(nx.write_graphml_xml, model, named_key_ids=True)


def gexf(model: MarkovModel | Grammar) -> bytes:
    # Today's date would make the same model give different bytes.
    return re.sub(rb' lastmodifieddate="[^"]*"', b"", _written(nx.write_gexf, model), count=1)


def gml(model: MarkovModel | Grammar) -> bytes:
    # networkx would read the text "[]" as a list, which it cannot write as GraphML.
    return _written(nx.write_gml, model).replace(b'members "[]"', b'members "[ ]"')


def node_link(model: MarkovModel | Grammar) -> str:
    return _json(nx.node_link_data(_plain(model, lambda value: value), edges="edges")) + "\n"


def _written(writer: Callable[..., None], model: MarkovModel | Grammar, **options: bool) -> bytes:
    file = io.BytesIO()
    writer(_plain(model, _json), file, **options)
    return file.getvalue()


def _plain(model: MarkovModel | Grammar, packed: Callable[[Any], Any]) -> DiGraph:
    """A copy whose ends are strings, and whose tables and lists have gone through `packed`."""
    if isinstance(model, Grammar):
        return networks_graph(model, packed)
    names = {node: node.name if isinstance(node, Symbol) else node for node in model}
    graph: DiGraph = nx.DiGraph()
    for node, data in model.nodes(data=True):
        likeliest = " ".join(map(show_token, islice(data["counts"], _TOKENS_IN_LABEL)))
        graph.add_node(
            names[node],
            label=likeliest + " …" * (len(data["counts"]) > _TOKENS_IN_LABEL) or str(node),
            visits=visits(model, node),
            **{name: packed(data[name]) for name in ("outputs", "counts")},
            members=packed(members_to_list(data["members"])),
        )
    for state, name in state_names(model).items():
        graph.add_node(state, label=printable(name), name=printable(name))
    for node, count in censored_in(model).items():
        graph.nodes[names[node]]["censored"] = count
    graph.nodes[START.name]["reading"] = packed(asdict(reading_of(model)))
    figures = ["weight", "count", "cost", *["low", "high"] * has_intervals(model)]
    for source, target, edge in model.edges(data=True):
        attributes = {name: edge[name] for name in figures}
        graph.add_edge(names[source], names[target], **attributes)
    return graph


def _json(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return _UNWRITABLE.sub(lambda match: ascii(match[0])[1:-1], text)
