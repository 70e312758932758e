"""The four stop layouts, built from ordinary SUMO elements.

linear       buses are barred from the lane beside the stop
exit         they may use that lane, but only from the rear berth on, where a new edge starts
open         they may use it from before the stop on
independent  each berth is a bay of a parkingArea, and the lane stays clear for the others

Two simpler ways fail in SUMO 1.28. With `changeRight` barring the way back to the kerb, a driver still
pulls out to reach a free berth ahead, and then stands there for ever. With `parking="true"` alone, a driver
who halts beside a parked bus parks on top of it, so that a stop serves more buses than it has berths.
"""

from sumo_busberth.scheduling.problem import Layout

WITH_BYPASS = ("exit", "open")
"""Layouts that need a second lane, which buses may also use on the edge after the stop."""
CARS, ALL_TRAFFIC = "passenger", "passenger bus"
BEFORE_STOP, AFTER_STOP = 35.0, 40.0
"""Metres of a stop's edge before its berths, from where buses keep to the bus lane, and after them."""
EXIT_LENGTH = 140.0
"""Metres of road after the edge of the last stop."""
EXIT_INSET = 1.5
"""Metres cut off the rear of an `exit` stop, where its edge starts. The bus in the rear berth then stands
on that edge, and the first bus of the queue, a minimum gap behind it, does not."""


def lane_beside(layout: Layout) -> str:
    """The classes that may use the lane next to the stop's."""
    return ALL_TRAFFIC if layout in WITH_BYPASS else CARS
