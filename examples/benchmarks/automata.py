"""Synthetic regular languages: making them, sampling them, and telling whether a model has one.

An automaton is a list of states, each ``{"next": {token: state}, "accept": bool}``, from state 0.
"""

import random
import warnings

import networkx as nx

import mmerge_graph as mm


def walks(automaton, count, chance):
    """Strings from walks that pick evenly among a state's tokens and, if it accepts, stopping."""
    strings = []
    for _ in range(count):
        string, state = [], automaton[0]
        while token := chance.choice([*state["next"], *[None] * state["accept"]]):
            string.append(token)
            state = automaton[state["next"][token]]
        strings.append(string)
    return strings


def random_automaton(seed):
    """A minimal automaton of 4 to 8 states over 2 to 4 tokens, each state on a way to the end.

    Each possible arc is there with probability 0.6, and each state accepts with probability 0.3.
    """
    chance = random.Random(f"automaton {seed}")
    size, tokens = chance.randint(4, 8), "abcd"[: chance.randint(2, 4)]
    while True:
        automaton = [
            {
                "next": {
                    token: chance.randrange(size) for token in tokens if chance.random() < 0.6
                },
                "accept": chance.random() < 0.3,
            }
            for _ in range(size)
        ]
        if _is_trim(automaton) and _is_minimal(automaton):
            return automaton


def _is_trim(automaton):
    graph = nx.DiGraph([("start", 0)])
    for number, state in enumerate(automaton):
        targets = [*state["next"].values(), *["end"] * state["accept"]]
        graph.add_edges_from((number, target) for target in targets)
    graph.add_edge("end", "start")
    return len(graph) == len(automaton) + 2 and nx.is_strongly_connected(graph)


def _is_minimal(automaton):
    classes = [state["accept"] for state in automaton]
    for _ in automaton:
        futures = [
            (own, [(token, classes[target]) for token, target in state["next"].items()])
            for own, state in zip(classes, automaton, strict=True)
        ]
        classes = [futures.index(future) for future in futures]
    return len(set(classes)) == len(automaton)


def has_language(graph, automaton):
    """Whether a graph from START to END, whose nodes have ``outputs``, has just this language."""
    waiting = [(0, frozenset([mm.START]))]
    seen = set(waiting)
    while waiting:
        number, nodes = waiting.pop()
        following = {after for node in nodes for after in graph.successors(node)}
        reached = {}
        for node in following:
            for token in graph.nodes[node]["outputs"]:
                reached.setdefault(token, set()).add(node)
        state = automaton[number]
        if (mm.END in following) != state["accept"] or reached.keys() != state["next"].keys():
            return False
        pairs = {(target, frozenset(reached[token])) for token, target in state["next"].items()}
        waiting += pairs - seen
        seen |= pairs
    return True


def alergia(strings, eps):
    """AALpy's Markov chain for strings with a start and an end symbol, as such a graph."""
    from aalpy.learning_algs import run_Alergia

    chain = run_Alergia([["start", *string, "end"] for string in strings], "mc", eps=eps)
    ends = {"start": mm.START, "end": mm.END}
    names = {state: ends.get(state.output, state.state_id) for state in chain.states}
    graph = nx.DiGraph()
    for state, name in names.items():
        graph.add_node(name, outputs=[] if state.output in ends else [state.output])
        graph.add_edges_from((name, names[target]) for target, _ in state.transitions)
    return graph


def folded(positives, negatives):
    """AALpy's automata by RPNI and EDSM: whole, and trimmed of arcs that no positive takes."""
    from aalpy.learning_algs import run_EDSM, run_RPNI

    data = [(tuple(one), True) for one in positives] + [(tuple(one), False) for one in negatives]
    graphs = {}
    for name, learner in ("RPNI", run_RPNI), ("EDSM", run_EDSM):
        with warnings.catch_warnings(action="ignore"):  # that the automaton is partial
            dfa = learner(list(data), "dfa", print_info=False)
        used, ends = set(), set()
        for string in positives:
            state = dfa.initial_state
            for token in string:
                used.add((state, token))
                state = state.transitions[token]
            ends.add(state)
        arcs = {(state, token) for state in dfa.states for token in state.transitions}
        graphs[name] = _as_graph(dfa, arcs, {state for state in dfa.states if state.is_accepting})
        graphs[f"{name} trimmed"] = _as_graph(dfa, used, ends)
    return graphs


def _as_graph(dfa, arcs, ends):
    """A node for each arc that is on a way to the end."""
    graph = nx.DiGraph()
    graph.add_nodes_from([mm.START, mm.END], outputs=[])
    targets = {mm.START: dfa.initial_state} | {arc: arc[0].transitions[arc[1]] for arc in arcs}
    for arc in arcs:
        graph.add_node(arc, outputs=[arc[1]])
    for node, target in targets.items():
        graph.add_edges_from((node, arc) for arc in arcs if arc[0] is target)
        graph.add_edges_from([(node, mm.END)] * (target in ends))
    return graph.subgraph(nx.ancestors(graph, mm.END) | {mm.START, mm.END})


def accepts(automaton, string):
    state = automaton[0]
    for token in string:
        if token not in state["next"]:
            return False
        state = automaton[state["next"][token]]
    return state["accept"]


def rejected(automaton, positives, chance):
    """As many uniformly random strings outside the language, each about as long as a positive."""
    tokens = sorted({token for state in automaton for token in state["next"]})
    tokens = tokens if len(tokens) > 1 else sorted({*tokens, "a", "b"})
    negatives = []
    while len(negatives) < len(positives):
        length = max(0, len(chance.choice(positives)) + chance.randint(-1, 1))
        if not accepts(automaton, string := chance.choices(tokens, k=length)):
            negatives.append(string)
    return negatives
