"""A user's rule on its way to workers, clusters and resumed studies."""

import statistics
import subprocess
import sys
import threading
from pathlib import Path
from types import ModuleType

import libsumo
import pytest

import sumo_busberth as sb
from sumo_busberth.control.policies.user_policy import UserPolicy, code_digests

HELPED = """
import sumo_busberth

@sumo_busberth.holding_rule
def rule(bus):
    from helper import HOLD
    return HOLD
"""
SCRIPT = """
import dataclasses
import sumo_busberth as sb

print("started")
STOPS = {"B", "C"}

@dataclasses.dataclass
class Rule:
    hold: float
    shape: object = lambda seconds: seconds

    def __call__(self, bus):
        return self.shape(self.hold) * (bus.stop in STOPS)

study = {"seeds": 1, "policies": [sb.holding_rule(Rule(5))], "sumo": {"config": CONFIG}}
shares = []
try:
    result = sb.batch(study, "out", workers=2, progress=lambda text, share: shares.append(share))
    print(shares[0])
    print(result.table("visits").held.max())
except sb.InputError as error:
    print(error)
"""


class FirstThree:
    calls = 0

    def __call__(self, bus):
        self.calls += 1
        return 10 * (self.calls <= 3)


def held(result):
    return result.table("visits").held.sum()


def attached(line, policy):
    libsumo.start(["sumo", "-c", str(line)])
    try:
        with sb.attach(libsumo, policy=policy) as controller:
            while libsumo.simulation.getMinExpectedNumber():
                libsumo.simulationStep()
    finally:
        libsumo.close()
    return controller


def test_each_run_gets_a_fresh_copy_of_a_rule_with_state(line):
    rule = sb.holding_rule(FirstThree())
    compared = sb.compare(line, [rule, "none"], seeds=2, workers=1)
    runs = [
        sb.run(line, rule),
        sb.run(line, rule),
        compared.run("FirstThree", 1),
        compared.run("FirstThree", 2),
    ]
    assert list(map(held, runs)) == pytest.approx([30] * 4, abs=2)
    assert sum(visit["held"] for visit in attached(line, rule).visits()) == 30
    assert rule.function.calls == 0


def test_rules_of_one_name_stay_apart_from_each_other_and_from_ours(line):
    def none(bus):
        return 3

    rules = [sb.holding_rule(lambda bus, hold=hold: hold) for hold in (4, 8)] + [sb.holding_rule(none)]
    compared = sb.compare(line, rules, seeds=1, workers=1)
    longest = compared.table("visits").groupby("policy").held.max().to_dict()
    assert longest == {"<lambda>": 4, "<lambda> 2": 8, "own none": 3}


def mistyped(bus):
    return statistics.mean([]) if bus.line else 0


@pytest.mark.parametrize(
    "start",
    [
        sb.run,
        attached,
        lambda line, rule: sb.compare(line, ["none", rule], seeds=1, workers=1),
        lambda line, rule: sb.batch({"seeds": 1, "policies": [rule], "sumo": {"config": line}}),
        lambda line, rule: sb.benchmark(rule, scenarios=["fleet"], seeds=1, workers=1),
    ],
    ids=["run", "attach", "compare", "batch", "benchmark"],
)
def test_a_rule_that_raises_fails_everywhere_with_its_own_line_and_not_the_librarys(line, start):
    with pytest.raises(sb.BusBerthError) as raised:
        start(line, sb.holding_rule(mistyped))
    place = f"line {mistyped.__code__.co_firstlineno + 1} of {__file__}"
    assert f"StatisticsError in {place}: mean requires at least one data point" in str(raised.value)


def test_a_sibling_starts_afresh_in_each_run_however_it_is_imported(line):
    Path("counter.py").write_text("calls = []")
    for statement in ("import counter", "counter = __import__('count' + 'er')"):
        body = f"    {statement}\n    counter.calls.append(1)\n    return 10 * (len(counter.calls) == 1)\n"
        Path("idea.py").write_text(HELPED.partition("    from")[0] + body)
        assert [held(sb.run(line, "idea.py:rule")) for _ in range(2)] == [10, 10]
    assert "counter" not in sys.modules and not Path("__pycache__").exists()


def test_a_rule_that_cannot_travel_is_refused_before_any_run(line):
    lock = threading.Lock()
    with pytest.raises(sb.InputError, match="cannot be sent to a worker process"):
        sb.compare(line, sb.holding_rule(lambda bus: lock.locked()), out="o")
    assert not Path("o").exists()


def test_a_rule_that_cannot_be_copied_runs_as_it_is_with_a_note(line):
    rule = FirstThree()
    rule.sumo = libsumo
    assert held(sb.run(line, sb.holding_rule(rule))) == 30 and rule.calls == 0
    rule.lock = threading.Lock()
    assert any("ran as it was given" in note for note in sb.run(line, sb.holding_rule(rule)).notes)
    assert rule.calls > 0


def test_two_policies_never_share_a_helper_and_its_text_travels_and_counts(line, monkeypatch):
    for hold in (4, 8):
        Path(f"v{hold}").mkdir()
        Path(f"v{hold}/policy.py").write_text(HELPED)
        Path(f"v{hold}/helper.py").write_text(f"HOLD = {hold}")
    monkeypatch.setitem(sys.modules, "helper", callers := ModuleType("helper"))
    policies = [UserPolicy.read(f"v{hold}/policy.py:rule", Path()) for hold in (4, 8)]
    Path("v4/helper.py").write_text("HOLD = 5")
    assert code_digests([UserPolicy.read(policies[0], Path())]) != code_digests(policies[:1])
    Path("v8/helper.py").unlink()
    assert list(
        sb.compare(line, policies, seeds=1, workers=1).table("visits").groupby("policy").held.max()
    ) == [4, 8]
    assert sb.run(line, policies[1]).table("visits").held.max() == 8
    assert sys.modules["helper"] is callers


def test_a_script_needs_no_guard_and_its_study_resumes_until_the_code_changes(line):
    def printed(text):
        Path("script.py").write_text(text.replace("CONFIG", repr(str(line))))
        done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    assert printed(SCRIPT) == ["started", "0.0", "5.0"]
    assert printed("# A comment moves every line.\n" + SCRIPT) == ["started", "1.0", "5.0"]
    assert "changed: policy_code" in printed(SCRIPT.replace('"C"', '"D"'))[1]


def test_a_change_of_code_or_of_any_value_changes_the_digest():
    def digest(source):
        namespace = {"__name__": "a notebook"}
        exec(source, namespace)
        return code_digests([UserPolicy.of(namespace["rule"]).portable()])

    source = "import numpy\nW = numpy.array([1, 2])\ndef f(x): return x + 3\n"
    source += "rule = (lambda k: lambda b, d=4: f(W) * k)(5)"
    changed = [
        source.replace(old, new) for old, new in (("2", "9"), ("3", "9"), ("4", "9"), ("5", "9"), ("+", "-"))
    ]
    assert digest(source) == digest(source) and digest(source) not in map(digest, changed)


def test_sending_a_policy_leaves_its_class_as_it_was_and_its_digest_the_same():
    notebook = {"__name__": "a notebook"}
    exec("GAIN = 1\nclass Rule:\n    def __call__(self, problem): return GAIN", notebook)
    policy = UserPolicy.of(notebook["Rule"]())
    first = policy.portable()
    assert first.loaded().function(None) == 1 and code_digests([first]) == code_digests([policy.portable()])
    notebook["GAIN"] = 2
    assert policy.function(None) == policy.portable().loaded().function(None) == 2
