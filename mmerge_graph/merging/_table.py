"""The losses of all allowed pairs, and the way to the least of them.

States are laid out class by class, in order of number. The pair `x < y` belongs to row `x`, so each
class is one triangle. Each row keeps a lower bound on its losses, and a tournament finds the least
bound. A row is searched again only when it wins with a bound that no pair reaches any longer.
"""

from typing import NamedTuple

from mmerge_graph.base.arrays import Ints, Unsigned
from mmerge_graph.base.compiling import subroutine

NO_PAIR = 1 << 62


class States(NamedTuple):
    """What the search knows of the state in each slot. Slot 0 is the boundary."""

    number: Ints
    visits: Unsigned  # 0 once merged away
    departures: Unsigned  # fewer than the visits, where sequences were cut off
    is_censored: int
    loop: Unsigned  # the self-loop's count
    signature: Ints  # equal for equal sets of outputs
    first: Ints  # its class takes the slots from `first` up to `last`
    last: Ints


class Table(NamedTuple):
    """The pair `x < y` loses ``loss[row[x] + y]``."""

    loss: Ints
    row: Ints
    bound: Ints  # no pair of the row loses less, and none before `partner` as little
    partner: Ints
    tournament: Ints  # node `i` holds the winner of nodes `2i` and `2i + 1`; leaves are slots


@subroutine()
def search_row(table: Table, states: States, x: int) -> None:
    """Make a row's bound exact."""
    row, last = table.row[x], states.last[x]
    losses, visits = table.loss[row + x + 1 : row + last], states.visits[x + 1 : last]
    least, partner = NO_PAIR, 0
    for place in range(len(losses)):
        if losses[place] < least and visits[place]:
            least, partner = losses[place], x + 1 + place
    table.bound[x], table.partner[x] = least, partner


@subroutine()
def replay(table: Table, states: States, x: int) -> None:
    """Bring the tournament up to date with one row's bound. Ties go to the lowest number."""
    node = (len(states.number) + x) >> 1
    while node:
        winner, rival = table.tournament[2 * node], table.tournament[2 * node + 1]
        if table.bound[rival] < table.bound[winner] or (
            table.bound[rival] == table.bound[winner]
            and states.number[rival] < states.number[winner]
        ):
            winner = rival
        if winner == table.tournament[node] and winner != x:
            break
        table.tournament[node] = winner
        node >>= 1


@subroutine()
def adjust(table: Table, states: States, x: int, y: int, change: int) -> None:
    """Change the loss of the pair `x < y`, and lower its row's bound if need be."""
    loss = table.loss[table.row[x] + y] + change
    table.loss[table.row[x] + y] = loss
    if loss <= table.bound[x] and (loss < table.bound[x] or y < table.partner[x]):
        table.bound[x], table.partner[x] = loss, y
        replay(table, states, x)


@subroutine()
def retire(table: Table, states: States, x: int) -> None:
    """Take a state out of the search."""
    states.visits[x] = states.departures[x] = states.loop[x] = 0
    table.bound[x] = NO_PAIR
    replay(table, states, x)
    # The boundary, which has no pair, takes its leaf. No later loss can undercut this bound.
    node = len(states.number) + x
    while node and table.tournament[node] == x:
        table.tournament[node] = 0
        node >>= 1
    table.bound[x] = -NO_PAIR


@subroutine()
def best_row(table: Table, states: States) -> int:
    """The row whose partner makes the pair that loses least."""
    while True:
        x: int = table.tournament[1]
        y = table.partner[x]
        if table.bound[x] == NO_PAIR or (
            states.visits[y] and table.loss[table.row[x] + y] == table.bound[x]
        ):
            return x
        search_row(table, states, x)
        replay(table, states, x)
