"""The one rule for the green in which a bus crosses."""

from control.test_advice import bus

from sumo_busberth.control.snapshot import Light
from sumo_busberth.control.stop.plan import windows
from sumo_busberth.predict.greens import braking_lead, next_green

GREENS = ((0, 34), (70, 104))


def test_a_bus_uses_only_the_yellow_in_which_it_cannot_halt():
    lead = braking_lead(speed=12, decel=4)
    assert [next_green(GREENS, 4, time, lead)[0] for time in (29, 31, 32, 50, 200)] == [0, 0, 70, 70, 200]
    assert next_green(GREENS, 4, 34.5, braking_lead(speed=20, decel=1))[0] == 70


def test_the_stop_controller_expects_a_bus_to_halt_late_in_the_yellow():
    def at_the_line(green_ends):
        arriving = bus("a", 300, lights=(Light(100, ((0, green_ends), (70, 104)), yellow=5),))
        return windows.earliest(arriving, 0.0, goal=100, stop=False)

    free = at_the_line(60)
    assert at_the_line(free + 5) == free and at_the_line(free + 1) == 70
