"""A policy of your own: sumo-busberth compare --policies examples/my_policy.py:fullest_first punctual"""

from sumo_busberth.scheduling import Bus, Problem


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
