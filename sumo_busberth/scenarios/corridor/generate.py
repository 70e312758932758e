"""Writes a corridor as ordinary SUMO files."""

from dataclasses import asdict, dataclass
from pathlib import Path

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import ScenarioFile
from sumo_busberth.scenarios.corridor.demand import loads
from sumo_busberth.scenarios.corridor.network import build_network, build_stops
from sumo_busberth.scenarios.corridor.parameters import CorridorParams
from sumo_busberth.scenarios.corridor.routes import build_routes
from sumo_busberth.scenarios.corridor.street import lay_out
from sumo_busberth.scenarios.corridor.tables import Tables
from sumo_busberth.scenarios.files import configuration, write_files
from sumo_busberth.scenarios.generate import NAME

MAX_PERSONS, MAX_BUSES = 300_000, 50_000
TELEPORT = 900.0
"""Seconds after which SUMO moves a stuck vehicle on, so that a gridlock is counted and the run ends."""


@dataclass(frozen=True)
class Corridor:
    """All that settles a scenario, by value. Raises InputError if the tables and parameters do not agree."""

    tables: Tables
    params: CorridorParams

    def __post_init__(self) -> None:
        params, lines = self.params, self.tables.lines
        lay_out(self.tables.stops, params)
        for line in lines:
            load = (max(loads(line)) + line.through) * params.demand_factor * line.headway / 3600
            if load > params.capacity:
                raise InputError(
                    f"line {line.name!r} would carry {load:.0f} persons a bus on its busiest link, "
                    f"but capacity is {params.capacity}; passenger numbers are per hour"
                )
        per_hour = sum(loads(line)[0] + line.through + sum(line.boarding) for line in lines)
        for what, count, limit in (
            ("persons", per_hour * params.demand_factor * params.duration / 3600, MAX_PERSONS),
            ("buses", sum(params.duration / line.headway for line in lines), MAX_BUSES),
        ):
            if count > limit:
                raise InputError(f"the corridor would have {count:,.0f} {what}; the limit is {limit:,}")


def generate_corridor(corridor: Corridor, folder: Path) -> Path:
    """Writes the scenario and returns its .sumocfg."""
    params, config, routes = corridor.params, folder / f"{NAME}.sumocfg", f"{NAME}.rou.xml"
    street = lay_out(corridor.tables.stops, params)
    net = build_network(street, params)
    remark = ", ".join(f"{name}={value}" for name, value in asdict(params).items())
    inputs = {"net-file": f"{NAME}.net.xml", "route-files": routes, "additional-files": f"{NAME}.add.xml"}
    files = {
        f"{NAME}.net.xml": net,
        f"{NAME}.add.xml": build_stops(street, net),
        routes: build_routes(corridor.tables.lines, street, params),
        config.name: configuration(remark, inputs, params.step_length, params.seed, TELEPORT),
    }
    write_files(files, ScenarioFile(config, params.seed, {}))
    return config
