"""All that we draw in sumo-gui, and the place at which its window opens."""

import math
from collections.abc import Collection, Iterable
from itertools import islice
from statistics import fmean

from sumo_busberth.cosim.gui.buses import Buses
from sumo_busberth.cosim.gui.stops import Stops
from sumo_busberth.cosim.gui.view import INVISIBLE, LABEL, SIGNALS, TEXTS, Zoom
from sumo_busberth.cosim.measure.recorder import scenario_file
from sumo_busberth.cosim.observe.files import InputFiles
from sumo_busberth.cosim.observe.roads import Platform, disc, point
from sumo_busberth.cosim.session import Session
from sumo_busberth.cosim.sumo import Sumo

PRIORITY_COLOUR = (230, 159, 0, 255)
LEAST_RADIUS, LABEL_GAP = 18.0, 22.0
"""Pixels."""


class SignalShapes:
    def __init__(self, sumo: Sumo) -> None:
        self._sumo = sumo
        self._shown: set[tuple[str, Zoom]] = set()

    def draw(self, giving_priority: Iterable[str], zoom: Zoom) -> None:
        sumo, before = self._sumo, self._shown
        self._shown = {(signal, zoom) for signal in giving_priority}
        for signal, _ in before - self._shown:
            sumo.polygon.remove(f"{LABEL} signal {signal}")
            sumo.poi.remove(f"{LABEL} signal {signal}")
        for signal, _ in self._shown - before:
            links = [link for index in sumo.trafficlight.getControlledLinks(signal) for link in index]
            ends = [sumo.lane.getShape(lane)[-1] for lane in {link[0] for link in links}]
            ends += [sumo.lane.getShape(lane)[0] for lane in {link[1] for link in links}]
            x, y = fmean(end[0] for end in ends), fmean(end[1] for end in ends)
            radius = max(LEAST_RADIUS * zoom.metres_per_pixel, *(math.dist((x, y), end) for end in ends))
            name = f"{LABEL} signal {signal}"
            sumo.polygon.add(name, disc((x, y), radius), PRIORITY_COLOUR, True, layer=SIGNALS)
            sumo.poi.add(name, x, y + radius + LABEL_GAP * zoom.metres_per_pixel, INVISIBLE, layer=TEXTS)
            sumo.poi.setParameter(name, LABEL, "priority")


VIEW_UPSTREAM, VIEW_MARGIN = 150.0, 45.0
"""Metres."""
BUSES_READ = 500
"""So many buses at the top of the files show where the route begins."""


def first_stop(sumo: Sumo, chosen: Collection[str]) -> str:
    """The first chosen stop of the bus that calls at the most of them; of several such, the earliest."""
    elements = InputFiles(sumo).demand("route", "vehicle", "trip", "flow")
    calls = ((stop.get("busStop") or stop.get("trainStop") for stop in e.iterfind("stop")) for e in elements)
    routes = (list(dict.fromkeys(stop for stop in stops if stop and stop in chosen)) for stops in calls)
    return max(islice(filter(None, routes), BUSES_READ), key=len, default=list(chosen))[0]


class Overlay:
    """Changes only what is drawn."""

    def __init__(self, sumo: Sumo, session: Session) -> None:
        self._sumo, self._session = sumo, session
        about, areas = scenario_file(sumo), session.observer.areas
        upstream = sumo.busstop.getIDList() if about and about.around else ()
        self._stops, self._signals = Stops(sumo, session.observer, upstream), SignalShapes(sumo)
        self._buses = Buses(sumo, session, about.line_names if about else {})
        self._focus(areas[first_stop(sumo, areas)].platform)
        self._stops.draw(Zoom.of(sumo))

    def _focus(self, platform: Platform) -> None:
        """Shows the stop and the road before it."""
        (x0, y0), (x1, y1) = (
            point(self._sumo, platform, place, 0.0) for place in (platform.start, platform.end)
        )
        scale = VIEW_UPSTREAM / (math.hypot(x1 - x0, y1 - y0) or 1.0)
        xs, ys = (x1, x1 - (x1 - x0) * scale), (y1, y1 - (y1 - y0) * scale)
        low, high = (min(xs), min(ys)), (max(xs), max(ys))
        bounds = [value - VIEW_MARGIN for value in low] + [value + VIEW_MARGIN for value in high]
        self._sumo.gui.setBoundary(self._sumo.gui.getIDList()[0], *bounds)

    def draw(self) -> None:
        """Call after each step."""
        zoom, watch = Zoom.of(self._sumo), self._session.signals
        self._stops.draw(zoom)
        self._buses.draw(zoom)
        self._signals.draw(watch.giving_priority() if watch else (), zoom)
