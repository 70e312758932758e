"""Draws the berths of the chosen stops and their names, and names the upstream stops of a cut-out."""

import math
from collections.abc import Iterable, Iterator

from sumo_busberth.cosim.gui.view import BERTHS, INVISIBLE, LABEL, TEXTS, Zoom
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.observe.roads import Platform, point
from sumo_busberth.cosim.sumo import Point, Sumo
from sumo_busberth.results.records import StopInfo

BERTH_COLOUR = (240, 228, 66, 255)
KERB_WIDTH, BERTH_WIDTH = 1.5, 4.0
"""Metres."""
LETTER_WIDTH, LINE_HEIGHT, NAME_GAP = 8.0, 20.0, 26.0
"""Pixels: the room that a name takes, and how far it keeps from the berths."""
TEXT_RISE = 6.0
"""Pixels by which sumo-gui prints a text above its place."""


class Stops:
    def __init__(self, sumo: Sumo, observer: Observer, also_named: Iterable[str] = ()) -> None:
        self._sumo, self._observer = sumo, observer
        platforms = {stop: observer.network.platform(stop) for stop in (*observer.areas, *also_named)}
        self._names = {stop: sumo.busstop.getName(stop) or stop for stop in platforms}
        self._sides = {stop: self._kerb_side(platform) for stop, platform in platforms.items()}
        self._drawn: dict[str, tuple[int, float]] = {}
        self._kerbs = {stop: self._kerb(platform) for stop, platform in platforms.items()}
        """By stop: the middle of the berths' outer edge, and the direction away from the road."""
        self._zoom = Zoom(0.0)
        self._named: list[str] = []
        for area in observer.areas.values():
            self._draw_berths(area.platform, area.info())

    def _kerb_side(self, platform: Platform) -> int:
        """1 for the right, -1 for the left: whichever lies farther from the edge's other lanes."""
        lanes = range(self._sumo.edge.getLaneNumber(platform.edge))
        starts = [self._sumo.lane.getShape(f"{platform.edge}_{index}")[0] for index in lanes]
        right, left = (sum(math.dist(point(self._sumo, platform, 0, d), p) for p in starts) for d in (5, -5))
        return -1 if left > right + 1 else 1

    def _draw_berths(self, platform: Platform, stop: StopInfo) -> None:
        sumo, side = self._sumo, self._sides[stop.id]
        near = side * (sumo.lane.getWidth(platform.lane) / 2 + KERB_WIDTH)
        far = near + side * BERTH_WIDTH
        for name in self._berths_of(stop.id):
            sumo.polygon.remove(name)
            sumo.poi.remove(name)
        self._drawn[stop.id] = stop.berths, stop.bus_length
        pitch = min(stop.bus_length + 2.5, platform.length / (stop.berths - 0.5))
        for berth, name in enumerate(self._berths_of(stop.id)):
            front = platform.end - berth * pitch
            rear = front - min(stop.bus_length, pitch - 1)
            corners = ((front, near), (rear, near), (rear, far), (front, far))
            sumo.polygon.add(
                name, [point(sumo, platform, *c) for c in corners], BERTH_COLOUR, True, layer=BERTHS
            )
            middle = point(sumo, platform, (front + rear) / 2, (near + far) / 2)
            sumo.poi.add(name, *middle, INVISIBLE, layer=TEXTS)
        self._number_berths(stop.id)

    def _kerb(self, platform: Platform) -> tuple[Point, Point]:
        sumo, side, along = self._sumo, self._sides[platform.id], (platform.start + platform.end) / 2
        far = side * (sumo.lane.getWidth(platform.lane) / 2 + KERB_WIDTH + BERTH_WIDTH)
        (x, y), (x_out, y_out) = (point(sumo, platform, along, aside) for aside in (far, far + side))
        return (x, y), (x_out - x, y_out - y)

    def _berths_of(self, stop: str) -> list[str]:
        return [f"{LABEL} {stop} {berth + 1}" for berth in range(self._drawn.get(stop, (0, 0.0))[0])]

    def _number_berths(self, stop: str) -> None:
        for number, name in enumerate(self._berths_of(stop), 1):
            self._sumo.poi.setParameter(name, LABEL, str(number) * self._zoom.is_close)

    def _places_of_names(self) -> Iterator[tuple[str, Point]]:
        """A name is left out where it would cover another, or repeat that of a stop across the road."""
        scale = self._zoom.metres_per_pixel
        taken: list[tuple[float, float, float]] = []
        kerbs_named: dict[str, Point] = {}
        for stop, ((x, y), (right, up)) in self._kerbs.items():
            name, kerb = self._names[stop], (x, y)
            if name in kerbs_named and math.dist(kerb, kerbs_named[name]) < 2 * NAME_GAP * scale:
                continue
            half = LETTER_WIDTH * len(name) / 2
            x, y = x / scale + right * (NAME_GAP + half), y / scale + up * NAME_GAP - TEXT_RISE
            if all(abs(y - y0) > LINE_HEIGHT or abs(x - x0) > half + half0 for x0, y0, half0 in taken):
                taken.append((x, y, half))
                kerbs_named[name] = kerb
                yield stop, (x * scale, y * scale)

    def draw(self, zoom: Zoom) -> None:
        pois, areas = self._sumo.poi, self._observer.areas
        for stop in {call.platform.id for call in self._observer.tracker.calls.open}:
            info = areas[stop].info()
            if (info.berths, info.bus_length) != self._drawn[stop]:
                self._draw_berths(areas[stop].platform, info)
        if zoom == self._zoom:
            return
        was_close, self._zoom = self._zoom.is_close, zoom
        for stop in areas if was_close != zoom.is_close else ():
            self._number_berths(stop)
        while self._named:
            pois.remove(self._named.pop())
        for stop, place in self._places_of_names():
            self._named.append(name := f"{LABEL} name of {stop}")
            pois.add(name, *place, INVISIBLE, layer=TEXTS)
            pois.setParameter(name, LABEL, self._names[stop])
