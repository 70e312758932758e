"""Marks each signal for as long as it gives priority to a bus."""

import math
from collections.abc import Iterable
from statistics import fmean

from sumo_busberth.cosim.gui.view import INVISIBLE, LABEL, SIGNALS, TEXTS, Zoom
from sumo_busberth.cosim.observe.network.places import disc
from sumo_busberth.cosim.sumo import Sumo

PRIORITY_COLOUR = (230, 159, 0, 255)
LEAST_RADIUS, LABEL_GAP = 18.0, 22.0
"""Pixels."""


class Signals:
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
