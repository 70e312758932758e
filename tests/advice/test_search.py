"""The rules of the search, on made-up runs whose true effects are known."""

import random

import pytest

from sumo_busberth.inputs.changes import Changes, ControlChange, FleetChange, StopsChange
from sumo_busberth.studies.advice.search import Candidate, Trial, search
from sumo_busberth.studies.paired import estimate
from sumo_busberth.studies.rounds import Effort
from sumo_busberth.studies.tidy import ChangeMade, Row

TODAY = {"door_to_door": 600, "peak_buses": 10, "passengers": 1000, "left_behind": 0, "late_starts": 0.02}
TODAY |= {"trips_missed": 0}


def candidate(name, lever=None, **more):
    return Candidate(Changes(name, stops=StopsChange((name,))), lever or name, **more)


def searched(effects, candidates=None, noise=3.0, seeds=12, lucky=None):
    """`effects` has, by candidate, what it adds to each figure. They add up in a package."""
    rounds = []

    def row(changes, seed):
        figures, warns, status = dict(TODAY), [], "ok"
        for effect in (dict(effects[name]) for name in changes.stops.remove):
            warns, status = warns + effect.pop("warns", []), effect.pop("status", status)
            figures |= {key: figures[key] + value for key, value in effect.items()}
        figures["door_to_door"] += random.Random(f"{changes.stops.remove} {seed}").gauss(0, noise)
        figures["door_to_door"] -= 60 * (lucky in changes.stops.remove and seed > seeds)
        made = ChangeMade(does=[], assumes=[], warns=warns, removed={}, control="")
        return Row(changes.name, seed, status, figures=figures, change=made)

    def run(asked):
        rounds.append(asked)
        return [row(changes, seed) for changes in asked.arms for seed in asked.seeds]

    return search(candidates or list(map(candidate, effects)), Effort(seeds), run), rounds


def names(trial):
    return trial and set(trial.changes.stops.remove)


def test_the_best_of_each_lever_are_combined_and_the_idle_and_the_harmful_left_out():
    journeys = {"good": -30, "better": -50, "other": -20, "idle": 0, "harmful": 40}
    candidates = [candidate(name, "same" if name in ("good", "better") else None) for name in journeys]
    found, _ = searched({name: {"door_to_door": gain} for name, gain in journeys.items()}, candidates, 1)
    assert names(found.best) == {"better", "other"}
    assert found.best.share == pytest.approx(-70 / 600, abs=0.003)
    assert {trial.name: reason for trial, reason in found.dropped}["harmful"] == "worse"


def test_a_winner_by_luck_is_not_advised():
    found, rounds = searched({"lucky": {}, "plain": {}}, lucky="lucky")
    assert found.best is None
    assert "lucky" in names(found.unconfirmed[0])
    choosing = {seed for asked in rounds[:2] for seed in asked.seeds}
    assert choosing.isdisjoint(row.seed for row in found.unconfirmed[0].rows)


@pytest.mark.parametrize(
    ("harm", "reason"),
    [
        ({"peak_buses": 1}, "more buses"),
        ({"left_behind": 5}, "left behind"),
        ({"late_starts": 0.2}, "late starts"),
        ({"trips_missed": 1}, "trips missed"),
        ({"warns": ["The fleet cannot run its timetable."]}, "cannot be kept"),
        ({"status": "refused"}, "not run"),
    ],
)
def test_no_gain_excuses_a_fault(harm, reason):
    found, _ = searched({"tempting": {"door_to_door": -200} | harm, "modest": {"door_to_door": -20}})
    assert names(found.best) == {"modest"}
    assert [why for trial, why in found.dropped if trial.name == "tempting"] == [reason]


def test_control_may_start_trips_late():
    held = Changes("held", stops=StopsChange(("held",)), control=ControlChange("corridor"))
    found, _ = searched({"held": {"door_to_door": -30, "late_starts": 0.3}}, [Candidate(held, "control")])
    assert found.best.changes == held


@pytest.mark.parametrize(("loss", "noise", "freed"), [(0, 2, True), (30, 2, False), (-4, 40, False)])
def test_a_bus_is_freed_only_if_a_loss_is_ruled_out(loss, noise, freed):
    effects = {"often": {"door_to_door": -120}, "fewer": {"door_to_door": loss, "peak_buses": -1}}
    found, _ = searched(effects, [candidate(name, "timetable") for name in effects], noise)
    assert names(found.best) == {"often"}
    assert names(found.for_buses) == ({"fewer"} if freed else None)


def test_a_fleet_that_is_smaller_by_chance_frees_no_bus():
    fleets = {"none": (10, 10, 10, 10), "even": (7, 11, 8, 10)}
    rows = [
        Row(name, seed, "ok", figures={"peak_buses": buses})
        for name, by_seed in fleets.items()
        for seed, buses in enumerate(by_seed)
    ]
    assert Trial((candidate("even"),), rows).buses_freed == 0


def test_steps_are_measured_on_top_of_the_best_with_intervals_that_hold_together():
    effects = {"free": {"door_to_door": -50}, "lane": {"door_to_door": -30}, "retimed": {"door_to_door": -90}}
    effects |= {"rest": {"peak_buses": 1}, "often": {"door_to_door": -60, "peak_buses": 1}}
    candidates = [
        candidate("free"),
        candidate("lane", cost="paint"),
        candidate("retimed", "lane", cost="paint", excludes="free"),
        *(candidate(name, "bus", cost="a bus") for name in ("rest", "often")),
    ]
    found, _ = searched(effects, candidates)
    assert names(found.best) == {"free"}
    assert list(map(names, found.steps)) == [{"free", "lane"}, {"free", "often"}]
    lane = found.steps[0]
    assert lane.difference().change.mean == pytest.approx(-30, abs=4)
    runs = lane.comparison.runs
    alone = estimate(
        [runs[lane.name][s]["door_to_door"] - runs["none"][s]["door_to_door"] for s in range(1, 13)]
    )
    assert lane.difference().change.margin > 1.1 * alone.margin


def test_the_work_is_bounded_however_much_looks_good():
    _, rounds = searched({f"idea {n}": {"door_to_door": -5 - n} for n in range(20)}, seeds=8)
    assert [len(asked.seeds) for asked in rounds] == [2, 4, 8]
    assert [len(asked.arms) for asked in rounds] == [21, 9, 2]


def test_without_anything_free_today_stands_and_steps_are_added_to_it():
    step = Candidate(Changes("A bus", fleet=FleetChange(1)), "bus", cost="a bus")
    found, _ = searched({}, [step])
    assert found.best is None
    assert [trial.changes for trial in found.steps] == [step.changes]
