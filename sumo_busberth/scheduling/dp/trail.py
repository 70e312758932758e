"""The decisions behind a partial schedule, as a list that its successors share."""

from typing import TypeAlias

from sumo_busberth.scheduling.timing import Decisions

Trail: TypeAlias = "tuple[str, int, Trail] | None"
"""A bus, the berth that it takes or `LEAVES`, and the trail before that."""

LEAVES = 0


def unwind(trail: Trail) -> Decisions:
    order, berths, leaving = [], [], []
    while trail is not None:
        name, berth, trail = trail
        if berth == LEAVES:
            leaving.append(name)
        else:
            order.append(name)
            berths.append(berth)
    return Decisions(order[::-1], berths[::-1], leaving[::-1])
