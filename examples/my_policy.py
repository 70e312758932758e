"""Policies of your own. Try them with:

sumo-busberth compare -c fleet --policies none examples/my_policy.py:look_both_ways even-headway
sumo-busberth compare --policies none examples/my_policy.py:fullest_first punctual
"""

from sumo_busberth import ReadyBus, holding_rule
from sumo_busberth.scheduling import Bus, Problem


@holding_rule
def look_both_ways(bus: ReadyBus) -> float:
    """Hold a bus that is nearer to the one ahead than to the one behind, and the emptier the longer."""
    if bus.headway_ahead is None or bus.headway_behind is None or bus.queue_behind:
        return 0.0
    free_share = 1 - bus.load / max(1, bus.capacity)
    return 0.25 * free_share * (bus.headway_behind - bus.headway_ahead)


def fullest_first(problem: Problem) -> list[Bus]:
    """Of the buses that can arrive within 10 s of the next one, the most passengers per second go first."""
    order: list[Bus] = []
    while waiting := [bus for bus in problem.buses if bus not in order]:
        ids = {bus.id for bus in waiting}
        stuck = {second for first, second in problem.precedence if first in ids}
        free = [bus for bus in waiting if bus.id not in stuck]
        soon = min(bus.earliest for bus in free) + 10
        near = [bus for bus in free if bus.earliest <= soon]
        order.append(max(near, key=lambda bus: bus.passengers / (bus.service + problem.stop.crossing)))
    return order
