import pytest

from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.benchmark import BENCHMARKS, VERSION, benchmark
from sumo_busberth.scenarios.elements import read

DRAWN = {
    1: {
        "stop": (135, 0, 8178),
        "busway": (88, 3228, 88629),
        "fleet": (14, 4895, 324337),
        "timetabled": (10, 3335, 218930),
        "arterial": (52, 1694, 45508),
    }
}
"""By version and name: the buses and persons of seed 1, and the sum of their minutes of departure."""


@pytest.mark.parametrize("name", BENCHMARKS)
def test_a_benchmark_changes_only_with_its_version(tmp_path, name):
    routes = read(benchmark(name).write(tmp_path).with_suffix(".rou.xml"))
    times = [float(time) for time in routes.xpath("*/@depart") if time != "triggered"]
    drawn = len(routes.findall("vehicle")), len(routes.findall("person")), round(sum(times) / 60)
    assert drawn == DRAWN[VERSION][name]


def test_an_unknown_benchmark_names_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'fleet'"):
        benchmark("fleets")
