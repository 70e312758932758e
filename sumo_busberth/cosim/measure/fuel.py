"""Turns the fuel that SUMO reports into grams."""

import re

from sumo_busberth.cosim.sumo import Sumo

PETROL, DIESEL, HBEFA2 = 0.742, 0.836, 0.790
"""The grams in a millilitre, as SUMO takes them. HBEFA2 has one density for every fuel."""


class FuelUnit:
    """SUMO reports milligrams, or millilitres under `emissions.volumetric-fuel`."""

    def __init__(self, sumo: Sumo) -> None:
        self._ask = sumo.vehicle
        self._volumetric = sumo.simulation.getOption("emissions.volumetric-fuel") == "true"

    def grams(self, bus: str) -> float:
        """In one unit of this bus's fuel."""
        if not self._volumetric:
            return 0.001
        name = self._ask.getEmissionClass(bus)
        if name.startswith("HBEFA2"):
            return HBEFA2
        return DIESEL if re.search("_(D|diesel)(_|$)", name) else PETROL
