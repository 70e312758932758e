import hashlib

import pytest
from lxml import etree

from sumo_busberth import benchmark
from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.benchmark import BENCHMARKS, SEEDS, VERSION
from sumo_busberth.scenarios.elements import read

DRAWN = {
    1: {
        "stop": (140, 0, "798e4a9884c8"),
        "busway": (98, 3279, "cbc3c0ac81a4"),
        "fleet": (14, 4928, "7b90b5fb13f8"),
        "timetabled": (10, 3258, "5ff733e40e8e"),
        "arterial": (60, 1722, "fedb7ece4244"),
    }
}
"""By version and name, for the first seed: the buses, the persons, and a digest of all but the network."""


def drawn(name, folder):
    config = BENCHMARKS[name].write(folder, SEEDS[0])
    files = [config, *(path for path in sorted(folder.glob("*.xml")) if ".net." not in path.name)]
    nodes = [(n.tag, sorted(n.attrib.items())) for path in files for n in read(path).iter(etree.Element)]
    routes = read(config.with_suffix(".rou.xml"))
    digest = hashlib.sha256(repr(nodes).encode()).hexdigest()[:12]
    return len(routes.findall("vehicle")), len(routes.findall("person")), digest


@pytest.mark.parametrize("name", BENCHMARKS)
def test_a_benchmark_changes_only_with_its_version(tmp_path, name):
    assert drawn(name, tmp_path) == DRAWN[VERSION][name], "published scores would change: raise VERSION"


def test_an_unknown_benchmark_names_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'fleet'"):
        benchmark(scenarios="fleets")
