"""Runs the paper's experiments and writes their tables."""

from dataclasses import asdict, dataclass
from pathlib import Path

from sumo_busberth.results.files import write_csv
from sumo_busberth.studies.fingerprint import defaults_of
from sumo_busberth.studies.paper import static
from sumo_busberth.studies.paper.design import WORLDS, Design
from sumo_busberth.studies.paper.dynamic_claims import dynamic_claims
from sumo_busberth.studies.paper.verdicts import Claim, World
from sumo_busberth.studies.progress import shown_progress
from sumo_busberth.studies.runner import Resources, Runner
from sumo_busberth.studies.store import Store, open_store
from sumo_busberth.studies.study_file import GridPoint
from sumo_busberth.studies.tidy import Row, runs_table, write_records
from sumo_busberth.studies.worker import TimeLimits

TIMEOUT = 3600.0


@dataclass(frozen=True)
class Reproduction:
    design: Design
    solved: static.Static
    worlds: tuple[World, World]
    tables: dict[str, list[static.Record]]
    store: Store
    claims: list[Claim]
    failures: list[Row]


def _claim_record(claim: Claim) -> dict[str, str]:
    record = {"source": claim.source, "claim": claim.text}
    for world, finding in (("model", claim.model), ("sumo", claim.sumo)):
        record[f"{world}_verdict"] = finding.verdict if finding else ""
        record[f"{world}_evidence"] = finding.evidence if finding else ""
    return record | {"remark": claim.remark}


def reproduce(design: Design, folder: Path, resources: Resources, update: bool) -> Reproduction:
    """Resumes in `folder` if it holds part of the same design."""
    defaults = defaults_of(GridPoint()) | {"design": defaults_of(design)}
    with open_store(folder, {"design": asdict(design)}, defaults, update) as store:
        with shown_progress() as show:
            rows = Runner(store, resources, TimeLimits(TIMEOUT), show).complete(design.entries())
        write_csv(folder / "runs.csv", *runs_table(rows))
        solved, times = static.solve_scenarios(design.solver), static.solve_times()
        model, sumo = (World(name, rows) for name in WORLDS)
        claims = static.static_claims(solved, times) + dynamic_claims(model, sumo, design)
        tables = {"table3": static.table_3(times), "table4": static.table_4(solved)}
        write_records(folder / "claims.csv", [_claim_record(claim) for claim in claims])
        for name, records in tables.items():
            write_records(folder / f"{name}.csv", records)
    failures = [row for row in rows if row.status != "ok"]
    return Reproduction(design, solved, (model, sumo), tables, store, claims, failures)
