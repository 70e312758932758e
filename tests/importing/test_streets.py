"""Routes on a grid of blocks of 300 m. Its middle street is one-way to the east, and has a signal."""

import gzip

import pytest
from importing.feeds import degrees, planned, service, shapes, stops, write
from scenarios.plans import simulate

from sumo_busberth import change, import_feed
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import read_scenario_file
from sumo_busberth.scenarios.elements import read

STOPS = stops(A=(100, -8), B=(450, -8), C=(800, -8), D=(750, 308), E=(150, 308), F=(450, 1500), G=(150, 608))


def grid():
    nodes = {(x, y): 1 + x + 10 * y for x in range(4) for y in range(3)}
    text = '<osm version="0.6">'
    for (x, y), node in nodes.items():
        signal = '<tag k="highway" v="traffic_signals"/>' * ((x, y) == (1, 1))
        text += '<node id="{}" lat="{}" lon="{}">{}</node>'.format(node, *degrees(300 * x, 300 * y), signal)
    ways = [[nodes[x, y] for x in range(4)] for y in range(3)] + [
        [nodes[x, y] for y in range(3)] for x in range(4)
    ]
    for number, way in enumerate(ways, 1):
        tags = '<tag k="highway" v="secondary"/>' + '<tag k="oneway" v="yes"/>' * (number == 2)
        text += f'<way id="{number}">' + "".join(f'<nd ref="{node}"/>' for node in way) + tags + "</way>"
    return (text + "</osm>").encode()


@pytest.fixture(scope="module")
def net(tmp_path_factory):
    folder = tmp_path_factory.mktemp("net")
    (osm := folder / "a, b.osm.gz").write_bytes(gzip.compress(grid()))
    return planned(write(folder, stops=STOPS, **service("1 a 07:00 ABCD")), osm=osm).plan.network


def on_grid(folder, net, *trips, **lines):
    return planned(write(folder, stops=STOPS, shapes=shapes(**lines), **service(*trips)), net=net)


def length(made):
    return sum(link.length for link in made.plan.links if link.running)


def test_a_route_follows_its_shape_even_round_a_block_without_a_stop(tmp_path, net):
    straight = on_grid(tmp_path, net, "1 a 07:00 AC - s", s=[(100, 0), (800, 0)])
    detour = [(100, 0), (600, 0), (600, 600), (300, 600), (300, 0), (800, 0)]
    round_about = on_grid(tmp_path, net, "1 a 07:00 AC - s", s=detour)
    assert (length(straight), length(round_about)) == pytest.approx((700, 2500), rel=0.05)
    assert not straight.off_shape + round_about.off_shape


def test_a_route_that_the_streets_force_off_its_shape_is_named(tmp_path, net):
    made = on_grid(
        tmp_path, net, "1 a 07:00 DE - s", s=[(750, 300), (150, 300)]
    )  # against the one-way street
    assert "Route 1 from Stop D to Stop E is more than 10% off its shape" in made.off_shape[0]


def test_a_stop_with_no_street_is_named_and_skipped(tmp_path, net):
    made = on_grid(tmp_path, net, "1 a 07:00 FABC")
    (trip,) = made.plan.trips
    assert [call.stop for call in trip.stops] == list("ABC")
    assert trip.departure == 7 * 3600 + 120
    assert made.unplaced[0].startswith("Stop F (Stop F) could not be placed")


def test_buses_turn_round_between_trips_and_pass_the_signals_in_plain_sumo(tmp_path, net):
    trips = service("1 a 07:00 ABCG x", "1 b 07:15 GED x", "1 c 07:30 CBA x", "1 d 07:45 ABCG x", minutes=3)
    imported = import_feed(write(tmp_path, stops=STOPS, **trips), net=net, out=tmp_path / "out")
    visits, rides = simulate(imported.config)
    assert "B#2" in {visit.get("busStop") for visit in visits["x"]}
    assert len(rides) > 5
    assert read(imported.config.with_suffix(".net.xml")).find("tlLogic") is not None


@pytest.mark.parametrize(
    ("tags", "banned"),
    [
        ({"restriction": "no_straight_on", "except": "bicycle"}, True),
        ({"restriction": "no_straight_on", "except": "bicycle; bus"}, False),
        ({"restriction:hgv": "no_straight_on"}, False),
        ({"restriction:bus": "no_straight_on"}, True),
    ],
)
def test_a_turn_ban_holds_only_if_it_is_meant_for_buses(tmp_path, tags, banned):
    split = b'<nd ref="2"/><tag k="highway" v="secondary"/></way><way id="9"><nd ref="2"/>'
    members = (("way", 1, "from"), ("node", 2, "via"), ("way", 9, "to"))
    ban = "".join('<member type="{}" ref="{}" role="{}"/>'.format(*member) for member in members)
    ban += "".join(f'<tag k="{k}" v="{v}"/>' for k, v in {"type": "restriction", **tags}.items())
    streets = grid().replace(b'<nd ref="2"/>', split, 1)
    (osm := tmp_path / "ban.osm").write_bytes(
        streets.replace(b"</osm>", f'<relation id="1">{ban}</relation></osm>'.encode())
    )
    made = planned(write(tmp_path, stops=STOPS, **service("1 a 07:00 AB")), osm=osm)
    assert (length(made) != pytest.approx(350, abs=30)) == banned


def test_traffic_keeps_left_where_the_agency_does_and_the_scenario_says_what_it_lacks(tmp_path):
    (osm := tmp_path / "streets.osm").write_bytes(grid())
    agency = "agency_name,agency_timezone\nBuses,Europe/London\n"
    left = stops(A=(100, 8), B=(450, 8), C=(800, 8), D=(750, 300), E=(150, 300))
    trips = service("1 a 07:00 ABC - s", "1 b 07:30 DE - back")
    lines = shapes(s=[(100, 0), (800, 0)], back=[(750, 300), (150, 300)])
    path = write(tmp_path, agency=agency, stops=left, shapes=lines, **trips)
    config = import_feed(path, osm=osm, out=tmp_path / "out").config
    simulate(config)
    assert read(config.with_suffix(".net.xml")).get("lefthand") == "true"
    about = read_scenario_file(config)
    assert all(words in " ".join(about.assumptions) for words in ("keeps left", "no cars", "guesses"))
    assert any("off its shape" in warning for warning in about.warnings)


@pytest.mark.parametrize(
    ("option", "content", "message"),
    [
        ("osm", b"<osm>\n<node", "line 2: not OpenStreetMap XML"),
        ("osm", b"\0\0\0\r\n\tOSMHeader", "only .osm and .osm.gz"),
        ("osm", b'<osm><node id="1" lat="5" lon="5"/></osm>', "no street near these routes"),
        ("osm", b"<osm/>", "no street near these routes"),
        ("net", b"<routes/>", "not a SUMO network"),
        ("net", b"nothing", "not a SUMO network"),
    ],
)
def test_bad_streets_are_named(tmp_path, option, content, message):
    (path := tmp_path / "streets").write_bytes(content)
    with pytest.raises(InputError, match=message):
        planned(write(tmp_path), **{option: path})


def test_a_network_without_a_projection_or_elsewhere_is_refused(tmp_path, net):
    with pytest.raises(InputError, match="no street that is open to buses lies near"):
        planned(write(tmp_path, stops=stops(A=(9000, 0), B=(9400, 0), C=(9800, 0), D=(9900, 0))), net=net)
    root = read(net)
    root.find("location").set("projParameter", "!")
    root.getroottree().write(flat := tmp_path / "flat.net.xml")
    with pytest.raises(InputError, match="no geographic projection"):
        planned(write(tmp_path), net=flat)


def cut_out(folder, net, **more):
    trips = service(*(f"1 t{n} 07:{n:02} {'ABC' if n % 2 else 'GBC'}" for n in range(0, 40, 3)))
    feed = write(folder, stops=STOPS, **trips)
    return import_feed(feed, folder / "out", around="B", start="07:00", end="07:45", net=net, **more).config


def test_a_stop_is_cut_out_on_its_real_street_and_keeps_it_through_a_change(tmp_path, net):
    config = cut_out(tmp_path, net, berths=3)
    changed = change(config, {"berths": {"stop": "B", "number": 2}}, tmp_path / "changed").config
    for one, berths in ((config, 3), (changed, 2)):
        assert one.with_suffix(".net.xml").read_bytes() == net.read_bytes()
        stops = {stop.get("id"): stop for stop in read(one.with_suffix(".add.xml"))}
        assert float(stops["B"].get("endPos")) - float(stops["B"].get("startPos")) == pytest.approx(
            14.5 * berths
        )
        routes = [edges.split() for edges in read(one.with_suffix(".rou.xml")).xpath("//route/@edges")]
        assert {route[0] + "_0" for route in routes} == {stops[entry].get("lane") for entry in "AG"}
        assert {route[-2] for route in routes} == {"1#1"} == {stops["B"].get("lane")[:-2]}


@pytest.mark.parametrize(
    ("stated", "message"),
    [({"layout": "exit"}, "give it the linear layout"), ({"signal": "after"}, "leave out --net")],
)
def test_a_cut_out_refuses_what_its_real_street_does_not_have(tmp_path, net, stated, message):
    with pytest.raises(InputError, match=message):
        cut_out(tmp_path, net, **stated)


@pytest.mark.parametrize("way", [(11, 12, 13, 14), (11, 12, 13)], ids=["loop", "cut short by the extract"])
def test_a_stop_is_cut_out_where_it_lies_though_another_road_is_the_shorter_way(tmp_path, way):
    """B lies in a bus station, 55 m from the street along which the buses would be quicker."""
    places = {1: (0, 0), 11: (400, 0), 12: (400, -55), 13: (500, -55), 14: (500, 0), 2: (900, 0)}
    text = "".join('<node id="{}" lat="{}" lon="{}"/>'.format(n, *degrees(*at)) for n, at in places.items())
    station = '<tag k="highway" v="service"/><tag k="oneway" v="yes"/>'
    for name, nodes, tags in ((1, (1, 11, 14, 2), '<tag k="highway" v="secondary"/>'), (2, way, station)):
        text += f'<way id="{name}">' + "".join(f'<nd ref="{node}"/>' for node in nodes) + tags + "</way>"
    (osm := tmp_path / "a.osm").write_text(f'<osm version="0.6">{text}</osm>')
    trips = service("1 in 07:00 AB bus s", *["1 out 07:05 BC bus s"] * (14 in way))
    places = stops(A=(100, -8), B=(450, -60), C=(800, -8))
    feed = write(tmp_path, stops=places, shapes=shapes(s=[(100, 0), (800, 0)]), **trips)
    config = import_feed(feed, tmp_path / "out", around="B", start="06:00", end="14:00", osm=osm).config
    assert read(config.with_suffix(".add.xml")).xpath("busStop[@id='B']/@lane") == ["2_0"]
