import json
import os

K = {
    "drift": 1.0,
    "fs": 0.5,
    "ls": 1.0,
    "couple": 0.0,
    "ride": 4.0,
    "growth": 0.5,
    "lump": 2.0,
    "timed": 1.0,
    "margin": 1.0,
    "doubt": 0.3,
    "knock": 2.0,
    "late": 60.0,
    "block": 40.0,
    "phantom": 0.0,
    "horizon": 30,
    "freq": 1.0,
    "red": 1.0,
    "cap": 99.0,
    "future": 1.0,
    "any": 1.0,
}
K.update(json.loads(os.environ.get("KNOBS", "{}")))
