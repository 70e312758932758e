"""The persons who wait at a stop, and those who alight there."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

from sumo_busberth.cosim.observe.network import Platform
from sumo_busberth.cosim.sumo import Sumo

RIDING = 3
"""SUMO's stage type for a ride, which includes the wait for it."""


def alighting(sumo: Sumo, aboard: Sequence[str], platform: Platform) -> dict[str, int]:
    """The persons aboard who end their ride at this stop, each with the number of stages left."""
    stages = ((person, sumo.person.getStage(person)) for person in aboard)
    return {
        person: sumo.person.getRemainingStages(person)
        for person, stage in stages
        if (stage.destStop == platform.id if stage.destStop else platform.edge in stage.edges[-1:])
    }


def rejoined(sumo: Sumo, alighting: Mapping[str, int], aboard: Container[str]) -> int:
    """How many got off, and on again for their next ride."""
    return sum(p in aboard and sumo.person.getRemainingStages(p) < left for p, left in alighting.items())


@dataclass(frozen=True)
class Rider:
    """A person who waits for a bus."""

    lines: frozenset[str]
    stop: str
    edge: str

    def takes(self, bus: str, line: str, later_stops: frozenset[str]) -> bool:
        """`later_stops` holds the ids and the edges of the bus's later stops."""
        return bool(self.lines & {bus, line}) or (
            "ANY" in self.lines and (self.stop or self.edge) in later_stops
        )


def waiting(sumo: Sumo, platform: Platform) -> list[Rider]:
    """Those at the stop, whether or not SUMO lists them as being in it."""
    persons = set(sumo.busstop.getPersonIDs(platform.id))
    persons.update(
        person
        for person in sumo.edge.getLastStepPersonIDs(platform.edge)
        if person not in persons and platform.start <= sumo.person.getLanePosition(person) <= platform.end
    )
    stages = (
        sumo.person.getStage(person) for person in sorted(persons) if not sumo.person.getVehicle(person)
    )
    return [
        Rider(frozenset(stage.line.split()), stage.destStop, stage.edges[-1] if stage.edges else "")
        for stage in stages
        if stage.type == RIDING
    ]
