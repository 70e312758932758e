"""Random programs for the signal of `junction`, with everything that SUMO documents for a tlLogic."""

import itertools
from dataclasses import dataclass

from signals import junction as x

CROSSED_BY = {x.OVER_NORTH: {x.NORTH, x.SOUTH}, x.OVER_EAST: {x.EAST, x.WEST}}
STAGES = [
    [{x.NORTH, x.SOUTH}, {x.EAST, x.WEST}],
    [{x.NORTH, x.SOUTH}, {x.EAST}, {x.WEST}],
    [{x.NORTH}, {x.NORTH, x.SOUTH}, {x.EAST, x.WEST}, {x.WEST}],
    [{x.NORTH}, {x.EAST}, {x.SOUTH}, {x.WEST}],
    [{x.NORTH, x.SOUTH}, set(), {x.EAST, x.WEST}],
]
LOOP = '<inductionLoop id="loop" lane="wx_1" pos="360" file="NUL"/>'
UNDERSTOOD_PARAMETERS = {
    "max-gap": 4,
    "max-gap:nx_1": 5,
    "detector-gap": 1,
    "passing-time": 2,
    "detector-length": 5,
    "vTypes": "car",
    "wx_1": "loop",
    "ex_1": "NO_DETECTOR",
    "jam-threshold": -1,
    "coordinated": "false",
    "show-detectors": "false",
    "build-all-detectors": "true",
    "inactive-threshold": 100,
    "file": "NUL",
    "freq": 60,
}
UNKNOWN_ON_A_GREEN = {
    "earliestEnd": 'earliestEnd="20"',
    "latestEnd": 'latestEnd="15"',
    "earlyTarget": 'earlyTarget="g:0 >= 20"',
    "finalTarget": 'finalTarget="1 > 0"',
    "vehext": 'vehext="2"',
    "yellow": 'yellow="3"',
    "red": 'red="2"',
}
UNKNOWN_ELEMENTS = {
    "<condition>": '<condition id="busy" value="3 > z:loop"/>',
    "<assignment>": '<assignment id="n" check="1" value="2"/>',
    "<function>": '<function id="f" nArgs="1"><assignment id="$0" check="1" value="$1"/></function>',
    **{
        repr(key): f'<param key="{key}" value="{value}"/>'
        for key, value in {
            "linkMinDur:1": 28,
            "linkMaxDur:1": 15,
            "coordinated": "true",
            "cycleTime": 70,
            "jam-threshold": 30,
            "a-later-feature": 1,
        }.items()
    },
}
"""Both by what the note must name."""


@dataclass
class Step:
    """A phase, and whether the author of the program meant it as a green that can vary."""

    state: str
    duration: float
    varies: bool = False
    least: float | None = None
    most: float | None = None
    more: str = ""


def shown(**letters):
    return "".join(next((k for k, links in letters.items() if link in links), "r") for link in range(6))


def random_program(rng, ranges):
    """With overlaps, walks and their clearances, all-reds, red-yellows, and a stage for pedestrians alone."""
    stages, steps = rng.choice(STAGES), []
    for cars, following in zip(stages, stages[1:] + stages[:1], strict=True):
        walks = {k for k, foes in CROSSED_BY.items() if not foes & cars and (not cars or rng.random() < 0.6)}
        green = Step(shown(G=cars | walks), rng.choice([6, 12, 20, 33, 45]), varies=bool(cars))
        if ranges and cars:
            green.least = green.duration - rng.choice([0, 2, 5])
            green.most = rng.choice([green.duration + 4, green.duration + 25, green.duration + 25, None])
        if cars and rng.random() < 0.15:
            green.least = green.most = green.duration
        steps.append(green)
        if walks:
            steps.append(Step(shown(G=cars), rng.choice([4, 14])))
        stays = cars & following
        if cars - stays:
            steps.append(Step(shown(G=stays, **{rng.choice("yyY"): cars - stays}), rng.choice([3, 4, 3.5])))
            steps += [Step(shown(G=stays), rng.choice([2, 11]))] * (rng.random() < 0.7)
        steps += [Step(shown(u=following - stays, G=stays), 1)] * (rng.random() < 0.3)
    minor, halted = rng.choice("GGg"), rng.choice("rrrs")
    for step in steps:  # the east may give way on green, and may turn on red
        letter = {"G": minor, "r": halted}.get(step.state[x.EAST], step.state[x.EAST])
        step.state = step.state[: x.EAST] + letter + step.state[x.EAST + 1 :]
    # SUMO records only a change of state.
    return [step for before, step in itertools.pairwise([steps[-1], *steps]) if step.state != before.state]


def as_xml(rng, steps, kind, more=""):
    """Also returns the index of each step, since some files have them in a random order, tied by `next`."""
    indices = list(range(len(steps)))
    if shuffled := rng.random() < 0.3 and all(step.duration % 1 == 0 for step in steps):
        indices[1:] = rng.sample(indices[1:], len(steps) - 1)
    phases = {}
    for step, index, following in zip(steps, indices, indices[1:] + indices[:1], strict=True):
        given = {"minDur": step.least, "maxDur": step.most, "next": following if shuffled else None}
        given["name"] = rng.choice([None, "a name"])
        words = [f'{name}="{value}"' for name, value in given.items() if value is not None]
        phases[index] = step.state, step.duration, " ".join([*words, step.more])
    if kind == "actuated":
        chosen = rng.sample(sorted(UNDERSTOOD_PARAMETERS), 4)
        more = "".join(f'<param key="{key}" value="{UNDERSTOOD_PARAMETERS[key]}"/>' for key in chosen) + more
    offset = rng.choice([rng.randrange(-60, 60), rng.randrange(60), "begin"])
    return LOOP + x.program([phases[index] for index in sorted(phases)], kind, offset, more=more), indices
