"""One run of a comparison: made in a worker process, and kept by the command."""

import shutil
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.results.files import write_run
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.jobs import Outcome
from sumo_busberth.studies.seeds import Seeding, simulate

Clock = tuple[float, float]
"""A run's simulated time, and the share of it that is done: 0 if the scenario has no end time."""


@dataclass(frozen=True, eq=False)
class CompareRun:
    spec: RunSpec
    varies: Seeding
    arm: str
    name: str
    scratch: Path
    """Where SUMO writes first, since it would expand TIME in the name of a folder or a policy."""

    def execute(self) -> Outcome:
        self.scratch.mkdir(exist_ok=True)
        own = replace(self.spec, quiet=True, log=self.scratch / "sumo.log")
        begin: list[float] = []

        def note(now: float, end: float | None) -> None:
            begin[:] = begin or [now]
            share = (now - begin[0]) / (end - begin[0]) if end and end > begin[0] else 0.0
            with suppress(OSError):
                (self.scratch / "clock").write_text(f"{now} {share}")

        result = simulate(own, self.varies, note, self.scratch / "sumo")
        result.arm = self.arm
        return Outcome("ok", result=result)

    def clock(self) -> Clock | None:
        """How far the worker has come; None before the first step, and while it writes."""
        try:
            now, share = map(float, (self.scratch / "clock").read_text().split())
        except (OSError, ValueError):
            return None
        return now, share

    def keep(self, result: RunResult, folder: Path) -> None:
        write_run(result, folder / self.name)
        for path in (self.scratch / "sumo", self.scratch / "sumo.log"):
            if path.is_file() or any(path.glob("*")):
                shutil.move(path, folder / self.name)
