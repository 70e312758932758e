"""A numbered figure with its data."""

from dataclasses import dataclass

from sumo_busberth.studies.paper.static import Record


@dataclass(frozen=True)
class Picture:
    number: int
    caption: str
    svg: bytes
    data: list[Record]
