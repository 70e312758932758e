"""Groups a timetable's trips by their stops and shape, and lays each group out on a flat map."""

from collections import defaultdict

import numpy as np

from sumo_busberth.inputs.gtfs.feed import Feed
from sumo_busberth.inputs.gtfs.timetable import FeedTrip, Timetable
from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.scenarios.streets.geometry import Plane, distances_along
from sumo_busberth.scenarios.streets.shapes import cut_shape, straight_ways
from sumo_busberth.scenarios.streets.street import Pattern


def patterns_of(
    feed: Feed, timetable: Timetable, plane: Plane, notes: list[str]
) -> dict[Pattern, list[FeedTrip]]:
    """The trips of each pattern. Patterns with a shape come first, and among them those with most trips."""
    groups = defaultdict(list)
    for trip in timetable.trips:
        groups[trip.route, trip.shape, tuple(call.stop for call in trip.calls)].append(trip)
    patterns, misfits = {}, set()
    for (route, shape, stops), trips in groups.items():
        points = plane.metres([timetable.stops[stop].position for stop in stops])
        origin, destination = (timetable.stops[stop].name for stop in (stops[0], stops[-1]))
        name = f"Route {feed.routes[route].name} from {origin} to {destination}"
        pattern = Pattern(name, stops, tuple(straight_ways(points)))
        if shape in timetable.shapes:
            places, marks = zip(*timetable.shapes[shape], strict=True)
            line, stop_marks = plane.metres(places), np.array([call.travelled for call in trips[0].calls])
            ways, strays = cut_shape(points, line, stop_marks, np.array(marks))
            if len(strays) < len(stops) / 2:
                length = float(distances_along(line)[-1])
                pattern = Pattern(name, stops, tuple(ways), length, tuple(stops[i] for i in strays))
            else:
                misfits.add(shape)
        patterns[pattern] = trips
    if misfits:
        notes.append(f"Most stops lie far from {some_of('shape', sorted(misfits))}; straight lines stand in.")
    return dict(sorted(patterns.items(), key=lambda item: (not item[0].has_shape, -len(item[1]))))
