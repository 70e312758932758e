"""How many passengers come to each stop for each line, learned from those who boarded."""

from dataclasses import dataclass

MEMORY = 0.93
"""The weight that earlier visits keep at each new one, so that the rates follow the time of day."""
PRIOR_SHARE, PRIOR_EVIDENCE = 1.0, 20.0
"""The share of boarders who wait for their own line, and the squared persons of evidence that it weighs."""
PRIOR_SECONDS = 200.0
"""The mean rate of a line counts as so long a watch of each of its stops, so a run needs no long warm-up."""
MOST_SECONDS = 6.0
"""A longer service for each passenger is a fixed stay, which does not grow with the headway."""


@dataclass(slots=True)
class Boardings:
    """One line at one stop."""

    left: float
    """When its last bus left."""
    persons: float = 0.0
    seconds: float = 0.0
    visits: float = 0.0

    @property
    def headway(self) -> float | None:
        return self.seconds / self.visits if self.visits else None


class Demand:
    """Only those who come at random for one line gain from its even headways.

    They show as boardings that grow with the headway. Those who take any bus, or come for a timetabled one,
    do not, so the rates are scaled by the slope of boardings on headways, over all lines and stops.
    """

    def __init__(self) -> None:
        self.at: dict[tuple[str, str], Boardings] = {}
        """By line and stop."""
        self._together, self._squares = PRIOR_SHARE * PRIOR_EVIDENCE, PRIOR_EVIDENCE
        self._boarded, self._service = 0, 0.0
        self._lines: dict[str, tuple[float, float]] = {}
        """The persons and the seconds, over all stops of a line."""

    @property
    def seconds_each(self) -> float:
        """Those for which a passenger keeps a bus standing, to board and to alight."""
        return min(MOST_SECONDS, self._service / max(1, self._boarded))

    @property
    def share(self) -> float:
        return min(1.0, max(0.0, self._together / self._squares))

    def rate(self, line: str, stop: str) -> float:
        """Persons a second."""
        persons, seconds = self._lines.get(line, (0.0, 1.0))
        prior, own = PRIOR_SECONDS * persons / seconds, self.at.get((line, stop))
        return (prior + own.persons) / (PRIOR_SECONDS + own.seconds) if own else prior / PRIOR_SECONDS

    def add(self, line: str, stop: str, left: float, boarded: int, service: float) -> None:
        self._boarded, self._service = self._boarded + boarded, self._service + service
        own = self.at.get((line, stop))
        if own is None:
            self.at[line, stop] = Boardings(left)
            return
        gap = max(0.0, left - own.left)
        if own.visits > 2:
            usual = own.persons / own.visits
            most = 2 * usual  # a pause in the service is no headway
            expected = min(self.rate(line, stop) * gap - usual, most)
            self._together += expected * (boarded - usual)
            self._squares += expected**2
        persons, seconds = self._lines.get(line, (0.0, 1.0))
        self._lines[line] = persons + boarded, seconds + gap
        own.left = max(left, own.left)
        own.persons, own.seconds = MEMORY * own.persons + boarded, MEMORY * own.seconds + gap
        own.visits = MEMORY * own.visits + 1
