"""Trains a PPO agent briefly in BusHolding-v0, and judges it beside plain SUMO and a baseline.

It needs `pip install stable-baselines3`, which the project does not depend on.
"""

import argparse
import os
import time

import gymnasium
import numpy as np
import torch
from stable_baselines3 import PPO

import sumo_busberth
from sumo_busberth.envs import as_policy

ROLLOUT = 1024


def cpu_seconds():
    """Of this process, and of its workers that have ended."""
    return sum(os.times()[:4])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenario", default="fleet")
    parser.add_argument("--steps", type=int, default=16 * ROLLOUT)
    parser.add_argument("--seeds", type=int, default=4, help="how many of the benchmark's seeds judge it")
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    torch.set_num_threads(1)

    env = gymnasium.make("sumo_busberth.envs:BusHolding-v0", scenario=args.scenario)
    # PPO begins with actions of about -1 to 1, which here stand for -30 to 30 s. Below 0 is no hold.
    env = gymnasium.wrappers.TransformAction(
        env, lambda action: 30 * action, gymnasium.spaces.Box(-4, 4, (1,), np.float32)
    )
    model = PPO("MlpPolicy", env, n_steps=ROLLOUT, seed=1)
    cpu, wall = cpu_seconds(), time.monotonic()
    model.learn(args.steps)
    env.close()
    cpu, wall, steps = cpu_seconds() - cpu, time.monotonic() - wall, model.num_timesteps
    print(f"{steps:,} steps in {cpu:.0f} CPU-seconds, SUMO and learning together")
    print(
        f"{steps / cpu:.0f} steps per CPU-second, and {steps / wall:.0f} per second on the clock", flush=True
    )

    scores = sumo_busberth.benchmark(
        as_policy(model, env),
        scenarios=args.scenario,
        seeds=args.seeds,
        baselines="even-headway",
        workers=args.workers,
    )
    print(scores, *scores.headlines, sep="\n")


if __name__ == "__main__":
    main()
