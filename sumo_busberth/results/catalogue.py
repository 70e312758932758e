"""The key, label and unit of every summary figure."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Measure:
    """How a figure is shown. `better` is -1 where less is better, 1 where more is, else 0."""

    label: str
    unit: str
    better: int = -1


MEASURES = {
    "visits": Measure("Stop visits served", "", 0),
    "unserved": Measure("Visits skipped or unfinished", ""),
    "weighted_delay": Measure("Passenger-weighted delay", "s/bus"),
    "travel_delay": Measure("Travel delay", "s/bus"),
    "dwelling_delay": Measure("Dwelling delay", "s/bus"),
    "blocked_before": Measure("Blocked before the stop", "s/bus"),
    "blocked_inside": Measure("Blocked inside the stop", "s/bus"),
    "halted_share": Measure("Buses that halted on the way", "share"),
    "late_buses": Measure("Late buses", ""),
    "lateness": Measure("Lateness, in all", "s"),
    "serving_occupation": Measure("Serving occupation rate", "share", 1),
    "throughput": Measure("Throughput", "buses/h", 1),
    "fuel": Measure("Fuel", "g/bus"),
    "boarded": Measure("Boardings", "", 0),
    "car_delay": Measure("Car delay", "s/car"),
    "teleports": Measure("Teleports", ""),
    "collisions": Measure("Collisions", ""),
    "advised": Measure("Buses advised", "", 0),
    "solves": Measure("Solves", "", 0),
    "mean_solve_ms": Measure("Mean solve time", "ms", 0),
    "max_solve_ms": Measure("Longest solve", "ms", 0),
    "not_proven_optimal": Measure("Plans not proven optimal", "", 0),
    "fallbacks": Measure("Fallbacks", "", 0),
    # The keys above keep their places, since these are the order of the columns in runs.csv.
    "emergency_stops": Measure("Emergency stops", ""),
    "emergency_braking": Measure("Emergency braking", ""),
    "bus_delay": Measure("Delay, unweighted", "s/bus"),
    "delay_p95": Measure("Delay, 95th percentile", "s"),
    "alighting_delay": Measure("Delay of riders who alight", "s/rider"),
    "crawling": Measure("Crawling", "s/bus"),
    "standing": Measure("Standing", "s/bus"),
    "held": Measure("Held for the headway", "s/bus", 0),
    "queued_share": Measure("Buses that queued for a berth", "share"),
    "mean_queue": Measure("Mean queue", "buses"),
    "queue_p95": Measure("Queue, 95th percentile", "buses"),
    "max_queue": Measure("Longest queue", "buses"),
    "rides": Measure("Passenger rides completed", "", 0),
    "journey_time": Measure("Journey time", "s/passenger"),
    "wait_time": Measure("Waiting time", "s/passenger"),
    "ride_time": Measure("Riding time", "s/passenger"),
    "journey_time_all": Measure("Journey time, with personNumber riders", "s/passenger"),
    "left_behind": Measure("Passengers left behind by a bus", ""),
    "still_waiting": Measure("Passengers still waiting at the end", ""),
    "under_way": Measure("Passengers still riding at the end", ""),
    "trip_time": Measure("Bus trip time", "s/trip"),
    "headway_cv": Measure("Headway spread over mean", "share"),
    "through_delay": Measure("Delay of buses that pass through", "s/trip"),
    "other_bus_delay": Measure("Delay of buses elsewhere", "s/trip"),
    "along_delay": Measure("Car delay along the buses' streets", "s/car"),
    "cross_delay": Measure("Car delay across the buses' streets", "s/car"),
    "walk_delay": Measure("Pedestrian delay", "s/walk"),
    "person_hours": Measure("Persons' time in all", "h"),
}
