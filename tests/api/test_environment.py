import gc
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import gymnasium
import libsumo
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import sumo_busberth as sb
from sumo_busberth.envs import as_policy
from sumo_busberth.envs.holding import FIRST_DRAWN_SEED

NAME = "sumo_busberth.envs:BusHolding-v0"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.fixture
def env(line):
    with gymnasium.make(NAME, scenario=line) as made:
        yield made


def play(env, seed, decide):
    """Returns the sum of the rewards and the last info."""
    (seen, info), earned, over = env.reset(seed=seed), 0.0, False
    while not over:
        assert seen in env.observation_space
        seen, reward, terminated, truncated, info = env.step(decide(seen, info["bus"]))
        earned, over = earned + reward, terminated or truncated
    return earned, info


def children(process="self"):
    return {
        pid for file in Path(f"/proc/{process}/task").glob("*/children") for pid in file.read_text().split()
    }


@pytest.mark.filterwarnings("ignore:.*symmetric and normalized")
def test_it_passes_gymnasiums_check(env):
    check_env(env.unwrapped)


def test_never_holding_is_plain_sumo_and_the_return_is_the_figure(env, line):
    earned, info = play(env, 5, lambda seen, bus: env.action_space.low)
    plain = sb.run(line, "none", seed=5, report=False)
    assert info["figures"] == plain.figures
    assert earned == pytest.approx(-plain.figures["passenger_hours"], rel=1e-12) and earned < 0
    assert env.unwrapped.result.table("rides").equals(plain.table("rides"))


@pytest.mark.parametrize("name", ["even-headway", "simple-control"])
def test_copying_a_rule_gives_exactly_its_figures(env, line, name):
    rule = sb.baseline(name)
    _, info = play(env, 6, lambda seen, bus: np.float32([rule(bus)]).clip(0, env.action_space.high))
    assert info["figures"] == sb.run(line, name, seed=6, report=False).figures
    assert info["figures"]["held"] > 1


def test_a_hold_that_single_precision_rounds_up_is_the_same_for_a_rule(env, line):
    _, info = play(env, 6, lambda seen, bus: np.float32([2.5 + 1e-9]))
    assert info["figures"] == sb.run(line, sb.holding_rule(lambda bus: 2.5 + 1e-9), seed=6).figures


def test_a_seed_repeats_and_no_seed_draws_one_that_judges_nobody(env):
    first, drawn = (env.reset(seed=seed)[1] for seed in (3, None))
    assert drawn["seed"] >= FIRST_DRAWN_SEED and drawn["bus"] != first["bus"]
    env.step([30])
    assert env.reset(seed=3)[1] == first and env.reset()[1] == drawn
    assert env.reset(seed=2**32 - 1)[1]["seed"] < 2**31


def test_a_bad_action_is_named_and_the_episode_goes_on(env):
    env.reset(seed=1)
    for action in ("long", None, np.float32([np.nan]), [1, 2]):
        with pytest.raises(sb.InputError, match="action must be one number"):
            env.unwrapped.step(action)
    assert env.step([1e9])[4]["bus"]


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_several_run_at_once_and_each_as_it_would_alone(env, line, mode):
    alone = [play(env, seed, lambda seen, bus: [7])[0] for seed in (1, 2)]
    several = gymnasium.make_vec(NAME, 2, mode, scenario=line)
    several.reset(seed=1)
    earned, over = np.zeros(2), np.zeros(2, bool)
    while not over.all():
        _, rewards, ended, cut_off, _ = several.step(np.full((2, 1), 7, np.float32))
        earned, over = earned + rewards * ~over, over | ended | cut_off
    several.close()
    assert list(earned) == alone


@on_linux
@pytest.mark.parametrize("libsumo_is_taken", [False, True])
def test_a_paused_run_changes_nothing_and_no_sumo_outlives_its_environment(
    line, capfd, request, libsumo_is_taken
):
    if libsumo_is_taken:
        request.getfixturevalue("env").reset()

    def state():
        return (
            sys.stdout,
            sys.stderr,
            signal.getsignal(signal.SIGINT),
            Path.cwd(),
            (children(), libsumo.isLoaded()),
        )

    before, env = state(), gymnasium.make(NAME, scenario=line)
    env.reset()
    os.write(1, b"seen")
    assert capfd.readouterr().out == "seen" and state()[:-1] == before[:-1] and state() != before
    env.close()
    assert state() == before
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step([0])
    env.reset()
    del env
    gc.collect()
    assert state() == before


@on_linux
def test_ctrl_c_leaves_no_sumo(line):
    start = f"env = gymnasium.make({NAME!r}, scenario={str(line)!r})\nenv.reset()\n"
    script = f"import gymnasium\n{start}first = env\n{start}"  # the second one needs a worker
    script += "print(flush=True)\nwhile True: env.reset()"
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as run:
        run.stdout.readline()
        (worker,) = children(run.pid)
        time.sleep(0.05)
        run.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in run.communicate(timeout=60)[1]
    assert not Path(f"/proc/{worker}").exists()


@pytest.mark.parametrize(("end", "flags"), [(600, (False, True)), (20_000, (True, False))])
def test_an_end_time_truncates_an_episode_only_if_it_cuts_off_the_traffic(line, end, flags):
    with gymnasium.make(NAME, scenario=line, sumo_options=["--end", end]) as env:
        env.reset(seed=1)
        while not any((step := env.step(env.action_space.low))[2:4]):
            pass
    assert step[2:4] == flags


def test_an_agent_whose_action_is_unusable_fails_the_run_at_its_own_line(env, line):
    def agent(seen):
        return seen[:2]

    with pytest.raises(
        sb.BusBerthError, match=f"line {agent.__code__.co_firstlineno} of .*no number of seconds"
    ):
        sb.run(line, as_policy(agent, env))


@pytest.mark.parametrize("other", ["our run", "their simulation", "their simulation, still open"])
def test_an_episode_goes_on_unchanged_after_libsumo_was_used_for_something_else(env, line, other):
    alone, asked = play(env, 4, lambda seen, bus: [bus.stop_index * 7]), []

    def decide(seen, bus):
        asked.append(bus)
        if len(asked) == 9 and other == "our run":
            sb.run(line, "none", out="run", report=False)
            assert json.loads(Path("run/run.json").read_text())["backend"] == "libsumo"
        elif len(asked) == 9:
            libsumo.start(["sumo", "-c", str(line)])
            if other == "their simulation":
                libsumo.close()
        return [bus.stop_index * 7]

    assert play(env, 4, decide) == alone and len(asked) > 9
    env.close()
    assert libsumo.isLoaded() == other.endswith("open")
    libsumo.close()


def test_a_scenario_without_a_decision_says_so(line):
    with (
        gymnasium.make(NAME, scenario=line, stops=["D"]) as env,
        pytest.raises(sb.InputError, match="ever ready"),
    ):
        env.reset()


def test_an_agent_with_its_own_view_and_wrappers_is_judged_as_it_was_trained(line):
    def agent(seen):
        return np.float32([0.25 - seen[0]]).clip(-1, 1)

    env = gymnasium.make(
        NAME,
        scenario=line,
        observation=lambda bus: [bus.headway_ahead or 200],
        reward=lambda step: -step.hold,
        config={"control": {"max_hold": 40}},
    )
    scaled = gymnasium.wrappers.TransformObservation(env, lambda seen: seen / 200, env.observation_space)
    with gymnasium.wrappers.RescaleAction(scaled, np.float32(-1), np.float32(1)) as env:
        earned, info = play(env, 2, lambda seen, bus: agent(seen))
        compared = sb.compare(line, as_policy(agent, env), seeds=[2], workers=2)
    assert compared.run("agent").figures == info["figures"]
    assert (
        -earned == pytest.approx(compared.run("agent").table("visits").held.sum(), rel=0.1) and earned < -50
    )
    with pytest.raises(sb.InputError, match="FrameStackObservation"):
        as_policy(agent, gymnasium.wrappers.FrameStackObservation(env, 2))
