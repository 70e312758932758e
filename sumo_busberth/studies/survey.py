"""Judges from a run of plain SUMO which stops are worth controlling."""

from dataclasses import dataclass

from sumo_busberth.results.averages import grouped
from sumo_busberth.results.records import RunResult, StopInfo

NOTICEABLE = 2.0
"""Seconds of blockage from which a bus counts as blocked."""
FEWEST_BLOCKED, LEAST_SHARE = 3, 0.1
"""Control has too little to work on unless this many buses, and this share of them, are blocked."""


@dataclass(frozen=True)
class SurveyedStop:
    """One stop under plain SUMO."""

    stop: StopInfo
    buses_per_hour: float
    blocked_share: float | None
    blocked_seconds: float
    """In all, before and inside the stop."""
    seconds_per_bus: float | None
    verdict: str
    """yes, halts only, or no."""
    reason: str


def _judge(stop: StopInfo, served: int, blocked: int) -> tuple[str, str]:
    if not served:
        return "no", "no bus was served here"
    if stop.parking:
        return "no", "buses park off the lane"
    if blocked < LEAST_SHARE * served:
        return "no", "buses rarely block each other"
    if blocked < FEWEST_BLOCKED:
        return "no", "too few buses to tell"
    if not stop.passing_length:
        return "halts only", "buses queue, but cannot pass"
    return "yes", "buses queue, and can pass"


def survey(result: RunResult) -> list[SurveyedStop]:
    """The most promising stops come first."""
    served = grouped((visit for visit in result.visits if visit.status == "served"), lambda visit: visit.stop)
    hours, findings = max(result.end - result.begin, 1.0) / 3600, []
    for stop in result.stops:
        lost = [visit.blocked_before + visit.blocked_inside for visit in served[stop.id]]
        count, blocked = len(lost), sum(seconds >= NOTICEABLE for seconds in lost)
        share, mean = (blocked / count, sum(lost) / count) if count else (None, None)
        findings.append(
            SurveyedStop(stop, count / hours, share, sum(lost), mean, *_judge(stop, count, blocked))
        )
    rank = {"yes": 0, "halts only": 1, "no": 2}
    return sorted(findings, key=lambda f: (rank[f.verdict], -f.blocked_seconds, -f.buses_per_hour))
