"""Builds a SUMO network for buses from an OpenStreetMap extract."""

import re
import shutil
import zlib
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import cast
from zoneinfo import ZoneInfo

import numpy as np
from lxml import etree
from scipy.spatial import KDTree

from sumo_busberth.cosim.launch import install
from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.elements import Element, add, open_xml, run_netconvert
from sumo_busberth.scenarios.geometry import Array, FlatMap

_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary", "busway")
_MAIN_REACH, _STREET_REACH, _SERVICE_REACH = 1500.0, 250.0, 60.0
"""Metres from the routes within which main roads, other streets and service roads are kept. That leaves
buses room to turn round and to run empty, while a whole city would make every run slow to load."""
_OPTIONS = (
    "--osm-files streets.osm --type-files usual.xml,service.xml --output-file osm.net.xml "
    "--geometry.remove --junctions.join --tls.guess-signals --tls.discard-simple --tls.join "
    "--keep-edges.by-vclass bus --output.street-names --no-warnings"
)
_BUS_STATIONS = '<types><type id="highway.service" allow="bus delivery pedestrian bicycle"/></types>'
"""Bus stations and turning loops are mapped as service roads, which netconvert closes to buses."""
_LEFT_HAND_ZONES = re.compile(
    "Australia/.*|GB.*|Eire|NZ.*|Japan|Hongkong|Singapore|Jamaica|"
    "Europe/(London|Belfast|Dublin|Guernsey|Jersey|Isle_of_Man|Malta|Nicosia)|"
    "Asia/(Bangkok|Brunei|Calcutta|Colombo|Dacca|Dhaka|Dili|Famagusta|Hong_Kong|Jakarta|Jayapura|Karachi|"
    "Kath?mandu|Kolkata|Kuala_Lumpur|Kuching|Maca[ou]|Makassar|Nicosia|Pontianak|Singapore|Thimphu|Tokyo)|"
    "Africa/(Blantyre|Dar_es_Salaam|Gaborone|Harare|Johannesburg|Kampala|Lusaka|Maputo|Maseru|Mbabane|"
    "Nairobi|Windhoek)|"
    "America/(Anguilla|Antigua|Barbados|Cayman|Dominica|Grand_Turk|Grenada|Guyana|Jamaica|Montserrat|Nassau|"
    "Paramaribo|Port_of_Spain|St_Kitts|St_Lucia|St_Thomas|St_Vincent|Tortola)|"
    "Atlantic/(Bermuda|St_Helena|Stanley)|Indian/(Christmas|Cocos|Mahe|Maldives|Mauritius)|"
    "Pacific/(Apia|Auckland|Bougainville|Chatham|Fiji|Funafuti|Guadalcanal|Nauru|Niue|Norfolk|Port_Moresby|"
    "Rarotonga|Tarawa|Tongatapu)"
)


def keeps_left(zone: ZoneInfo | None) -> bool:
    """Whether traffic keeps left in the country of a time zone. An extract of streets does not say so."""
    return bool(_LEFT_HAND_ZONES.fullmatch(str(zone)))


def _elements(osm: Path) -> Iterator[Element]:
    """The nodes, ways and relations, one at a time."""
    try:
        with open_xml(osm) as file:
            start = file.read(100)
            if b"OSMHeader" in start or start.startswith((b"BZh", b"PK")):
                raise InputError(
                    f"{osm}: only .osm and .osm.gz can be read; convert it, such as with osmium cat"
                )
            file.seek(0)
            for _, element in etree.iterparse(file, tag=("node", "way", "relation"), resolve_entities=False):
                yield element
                element.clear()
                while element.getprevious() is not None:  # Frees what has been read.
                    del cast("Element", element.getparent())[0]
    except etree.XMLSyntaxError as error:
        raise InputError(f"{osm}, line {error.lineno or 1}: not OpenStreetMap XML: {error.msg}") from None
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{osm}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _tags(element: Element) -> dict[str | None, str | None]:
    return {tag.get("k"): tag.get("v") for tag in element.iterfind("tag")}


def _as_for_buses(relation: Element) -> bool:
    """Rewrites a turn restriction as it applies to buses, and says whether it does.

    netconvert knows only some of the ways in which a restriction can name buses or exempt them.
    """
    tags = _tags(relation)
    rule = tags.get("restriction:bus") or tags.get("restriction:psv")
    if tags.get("type") in ("restriction:bus", "restriction:psv"):
        rule = rule or tags.get("restriction")
    elif tags.get("type") != "restriction":
        return False
    elif not {"bus", "psv"} & set(re.split(r"[;,\s]+", tags.get("except") or "")):
        rule = rule or tags.get("restriction")
    etree.strip_elements(relation, "tag")
    add(relation, "tag", k="type", v="restriction")
    add(relation, "tag", k="restriction", v=rule or "")
    return (rule or "").startswith(("no_", "only_"))


def _near_routes(osm: Path, plane: FlatMap, routes: Array) -> tuple[set[int], set[int]]:
    """The ids of the roads to keep, and of their nodes."""
    ids, places, roads = array("q"), array("d"), []
    for element in _elements(osm):
        try:
            if element.tag == "node":
                ids.append(int(element.attrib["id"]))
                places.extend((float(element.attrib["lon"]), float(element.attrib["lat"])))
            elif element.tag == "way" and (kind := _tags(element).get("highway")):
                other = _SERVICE_REACH if kind == "service" else _STREET_REACH
                nodes = array("q", (int(node.attrib["ref"]) for node in element.iterfind("nd")))
                reach = _MAIN_REACH if kind.startswith(_MAIN_ROADS) else other
                roads.append((int(element.attrib["id"]), reach, nodes))
        except (KeyError, ValueError, OverflowError):
            cause = f"this {element.tag} lacks a number for an id or a coordinate"
            raise InputError(f"{osm}, line {element.sourceline}: {cause}") from None
    points = np.nan_to_num(plane.metres(np.reshape(places, (-1, 2))), nan=1e9, posinf=1e9, neginf=1e9)
    metres = KDTree(routes).query(points, distance_upper_bound=_MAIN_REACH)[0]
    away = {ids[index]: metres[index] for index in np.flatnonzero(np.isfinite(metres))}
    kept = {
        way: nodes for way, reach, nodes in roads if any(away.get(node, np.inf) <= reach for node in nodes)
    }
    if not kept:
        raise InputError(f"{osm}: it has no street near these routes")
    return set(kept), {node for nodes in kept.values() for node in nodes}


def network_from_osm(osm: Path, plane: FlatMap, routes: Array, folder: Path, left_hand: bool) -> Path:
    """Writes a network into `folder`, of the streets around `routes`, which are points on the plane."""
    ways, nodes = _near_routes(osm, plane, routes)
    with (folder / "streets.osm").open("wb") as file:
        file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n')
        for element in _elements(osm):
            if element.tag == "relation":
                wanted = _as_for_buses(element)
            else:
                number, kept = element.get("id", ""), nodes if element.tag == "node" else ways
                wanted = number.lstrip("-").isdigit() and int(number) in kept
            if wanted:
                file.write(etree.tostring(element, with_tail=False) + b"\n")
        file.write(b"</osm>\n")
    shutil.copyfile(install.home() / "data" / "typemap" / "osmNetconvert.typ.xml", folder / "usual.xml")
    (folder / "service.xml").write_text(_BUS_STATIONS)
    if failure := run_netconvert(folder, *_OPTIONS.split(), *["--lefthand"] * left_hand):
        cause = " ".join(failure.replace("streets.osm", osm.name).split()[:60])
        raise InputError(f"{osm}: netconvert cannot build streets from it: {cause}")
    return folder / "osm.net.xml"
