"""Refinement's kernel: offer each starting state to every group, and take the best."""

from typing import NamedTuple

from mmerge_graph.base.arrays import Ints, Unsigned
from mmerge_graph.base.compiling import kernel, subroutine
from mmerge_graph.merging.criteria import Scores

_FAR = 1 << 60


class Rows(NamedTuple):
    """Row `i` holds the neighbours and amounts from ``offsets[i]`` up to ``offsets[i + 1]``."""

    offsets: Ints
    neighbour: Unsigned
    amount: Unsigned


class Members(NamedTuple):
    """The starting states. Their self-loops are kept apart from their other edges."""

    successors: Rows
    predecessors: Rows
    outputs: Rows
    loop: Ints
    visits: Ints
    departures: Ints
    group: Ints
    lead: Ints  # how far its group was ahead of the next best, when it was last weighed


class Groups(NamedTuple):
    """The counts of the model that the groups make."""

    leaving: Unsigned  # the edge from `g` to `h`, at ``g * groups + h``
    entering: Unsigned  # the same, at ``h * groups + g``
    emitters: Rows  # for each token, the groups that emit it; unused places come last, with 0
    visits: Unsigned
    departures: Unsigned
    classes: Ints
    bias: Ints  # added to the group's merit


class Tally(NamedTuple):
    """One state's edges in one direction, added up by the group at their other end."""

    amount: Ints
    touched: Ints


class Scratch(NamedTuple):
    """Working room for one state."""

    out: Tally
    back: Tally
    merit: Ints


@kernel()
def move_states(
    members: Members,
    groups: Groups,
    scores: Scores,
    scratch: Scratch,
    order: Ints,
    noise: Ints,
    most: int,
) -> tuple[int, int]:
    """Move each of the states in `order` to its best group, until `most` have moved.

    The groups' merits for the `i`-th state begin at the values of ``noise[i:]``. Returns the number
    of states that moved, and the number that were seen.
    """
    out, back, merit = scratch.out, scratch.back, scratch.merit
    moved = 0
    for position in range(len(order)):
        state = order[position]
        home = members.group[state]
        if groups.visits[home] == members.visits[state]:
            continue  # No group may become empty.
        outs = _add_up(members.successors, members.group, state, out)
        backs = _add_up(members.predecessors, members.group, state, back)
        _shift(members, groups, state, home, -1, out, outs, back, backs)

        _weigh_own(members, groups, scores, state, scratch, noise[position:])
        _weigh_edges(scores.transitions, groups.entering, out, outs, merit)
        _weigh_edges(scores.transitions, groups.leaving, back, backs, merit)
        best, highest, second = home, merit[home], merit[home] - _FAR
        for group in range(len(merit)):
            if merit[group] > second and group != home:
                if groups.classes[group] != groups.classes[home]:
                    continue
                second = min(merit[group], highest)
                if merit[group] > highest:
                    best, highest = group, merit[group]
        members.lead[state] = highest - second

        _shift(members, groups, state, best, 1, out, outs, back, backs)
        members.group[state] = best
        moved += best != home
        for group in range(len(merit)):
            out.amount[group] = back.amount[group] = 0
        if moved == most:
            return moved, position + 1
    return moved, len(order)


@subroutine()
def _add_up(edges: Rows, group_of: Ints, state: int, tally: Tally) -> int:
    touched = 0
    for entry in range(edges.offsets[state], edges.offsets[state + 1]):
        group = group_of[edges.neighbour[entry]]
        if not tally.amount[group]:
            tally.touched[touched] = group
            touched += 1
        tally.amount[group] += edges.amount[entry]
    return touched


@subroutine()
def _shift(
    members: Members,
    groups: Groups,
    state: int,
    group: int,
    sign: int,
    out: Tally,
    outs: int,
    back: Tally,
    backs: int,
) -> None:
    """Add a state's counts to a group's (`sign` 1), or take them away (-1)."""
    size = len(groups.visits)
    groups.visits[group] += sign * members.visits[state]
    groups.departures[group] += sign * members.departures[state]
    _add_edge(groups, size, group, group, sign * members.loop[state])
    for entry in range(outs):
        _add_edge(groups, size, group, out.touched[entry], sign * out.amount[out.touched[entry]])
    for entry in range(backs):
        _add_edge(groups, size, back.touched[entry], group, sign * back.amount[back.touched[entry]])

    outputs, emitters = members.outputs, groups.emitters
    for entry in range(outputs.offsets[state], outputs.offsets[state + 1]):
        token = outputs.neighbour[entry]
        place, end = emitters.offsets[token], emitters.offsets[token + 1]
        while emitters.amount[place] and emitters.neighbour[place] != group:
            place += 1
        emitters.neighbour[place] = group
        emitters.amount[place] += sign * outputs.amount[entry]
        while not emitters.amount[place] and place + 1 < end and emitters.amount[place + 1]:
            emitters.neighbour[place] = emitters.neighbour[place + 1]
            emitters.amount[place], emitters.amount[place + 1] = emitters.amount[place + 1], 0
            place += 1


@subroutine()
def _add_edge(groups: Groups, size: int, source: int, target: int, amount: int) -> None:
    groups.leaving[source * size + target] += amount
    groups.entering[target * size + source] += amount


@subroutine()
def _weigh_own(
    members: Members, groups: Groups, scores: Scores, state: int, scratch: Scratch, noise: Ints
) -> None:
    """Begin each group's merit with the state's visits, outputs, and edges inside the group."""
    f, out, back, merit = scores.transitions, scratch.out, scratch.back, scratch.merit
    size, own_loop = len(merit), members.loop[state]
    with_state = scores.visits[members.visits[state] :]
    with_departures = scores.visits[members.departures[state] :]
    for group in range(size):
        present, left = groups.visits[group], groups.departures[group]
        merit[group] = scores.visits[present] - with_state[present]
        merit[group] += scores.visits[left] - with_departures[left]
        merit[group] += noise[group] + groups.bias[group]
        there, here = out.amount[group], back.amount[group]
        if own_loop or (there and here):
            loop = groups.leaving[group * size + group]
            merit[group] += f[loop + there + here + own_loop] + f[loop]
            merit[group] -= f[loop + there] + f[loop + here]

    f, outputs, emitters = scores.outputs, members.outputs, groups.emitters
    for entry in range(outputs.offsets[state], outputs.offsets[state + 1]):
        token, added = outputs.neighbour[entry], outputs.amount[entry]
        for place in range(emitters.offsets[token], emitters.offsets[token + 1]):
            present = emitters.amount[place]
            if not present:
                break
            merit[emitters.neighbour[place]] += f[present + added] - f[present] - f[added]


@subroutine()
def _weigh_edges(f: Ints, matrix: Unsigned, tally: Tally, touched: int, merit: Ints) -> None:
    for entry in range(touched):
        neighbour = tally.touched[entry]
        present, with_state = matrix[neighbour * len(merit) :], f[tally.amount[neighbour] :]
        for group in range(len(merit)):
            merit[group] += with_state[present[group]] - f[present[group]]
