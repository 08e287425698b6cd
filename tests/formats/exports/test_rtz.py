"""RTZ written from RTZ: valid whatever the source, with others' data kept."""

import re
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugin_bridge.formats.exports.content import PlanContent
from plugin_bridge.formats.exports.rtz import rtz_text
from plugin_bridge.formats.routes import parse_route, read_route
from tests.formats.samples import TWO, noting, places, rtz, waypoint

RTZ = "{http://www.cirm.org/RTZ/1/2}"
# The schema's content models, as patterns over the names of the children.
ORDER = {
    "route": "routeInfo waypoints (schedules )?",
    "waypoints": "(defaultWaypoint )?(waypoint ){2,}",
    "defaultWaypoint": "(leg )?",
    "waypoint": "position (leg )?",
    "schedules": "(schedule )*",
    "schedule": "(manual )?(calculated )?",
    "manual": "(scheduleElement )+",
    "calculated": "(scheduleElement )*",
    "extensions": "(extension )*",
}
RANGES = {
    "lat": (-90, 90), "lon": (-180, 179.99999999999), "radius": (0, 5), "portsideXTD": (0, 9.9999),
    "starboardXTD": (0, 9.9999), "speed": (0, 1e9), "currentDirection": (0, 359.9999),
}  # fmt: skip


def check_element(element):
    assert element.tag.startswith(RTZ)
    tag = element.tag.removeprefix(RTZ)
    if tag == "extension":
        assert all(re.search("[0-9a-zA-Z]", element.get(name)) for name in ("manufacturer", "name"))
        return
    names = "".join(item.tag.removeprefix(RTZ) + " " for item in element)
    assert re.fullmatch(ORDER.get(tag, "") + "(extensions )?", names), tag
    for name in RANGES.keys() & element.attrib:
        assert re.fullmatch(r"-?[\d.]+", element.get(name))
        assert RANGES[name][0] <= float(element.get(name)) <= RANGES[name][1]
    assert element.get("geometryType") in (None, "Loxodrome", "Orthodrome")
    for item in element:
        check_element(item)


def valid(text):
    root = ElementTree.fromstring(text)
    check_element(root)
    assert root.attrib == {"version": "1.2"}
    assert root[0].get("routeName")
    ids = [point.get("id") for point in root.iter(f"{RTZ}waypoint")]
    assert all(map(str.isdecimal, ids))
    assert len(set(ids)) == len(ids)
    assert {entry.get("waypointId") for entry in root.iter(f"{RTZ}scheduleElement")} <= set(ids)
    return root


def written(route):
    return rtz_text(PlanContent(route, "Summary", {}, (), {}, ()))


def test_a_file_that_breaks_the_schema_is_mended():
    schedule = (
        '<schedules><schedule><calculated><sheduleElement waypointId="7" speed="5"/>'
        '<sheduleElement waypointId="7" speed="6" eta="2020-02-30T00:00:00Z"/></calculated>'
        '<manual><sheduleElement waypointId="99"/></manual></schedule></schedules>'
    )
    source = rtz(
        waypoint(7, "1e-7", 180, more='radius="7.5" colour="red"')
        + '<waypoint id="7"><leg geometryType="GreatCircle" portsideXTD="0,1"/>'
        '<position lat="60 30N" lon="5"/></waypoint>' + waypoint("x", 61, 5),
        schedule,
    )
    route = parse_route(source, "r")
    with noting() as said:
        text = written(route)
    assert "scheduleElement/eta, waypoint/colour" in said[0]
    valid(text)
    again = parse_route(text.encode(), "r")
    assert places(again) == [(1e-7, -180), (60.5, 5), (61, 5)]
    assert [(w.leg, w.radius_m) for w in again.waypoints] == [
        (w.leg, w.radius_m) for w in route.waypoints
    ]
    assert again.waypoints[0].radius_m == 7.5 * 1852


def test_other_makers_extensions_keep_their_namespaces():
    source = rtz(
        TWO,
        '<extensions><extension manufacturer="NCA" xmlns="" n="1"><a>x &amp; y</a></extension>'
        '<m:b xmlns:m="urn:m" m:c="2"/><extension manufacturer="Z" name="z"><u:d/></extension>'
        "</extensions>",
        head='xmlns="https://cirm.org/rtz-xml-schemas" xmlns:stm="urn:stm"',
        info='<extension manufacturer="STM" name="routeInfoEx"><stm:routeChanges/></extension>',
    )
    root = valid(written(parse_route(source, "r")))
    assert root.find(".//*[@manufacturer='NCA'][@n='1']/a").text == "x & y"
    assert root.find(".//{urn:m}b").attrib == {"{urn:m}c": "2"}
    assert root[0].find(".//*[@manufacturer='STM']/{urn:stm}routeChanges") is not None


XSI = "http://www.w3.org/2001/XMLSchema-instance"


def with_extension(extension, head=""):
    source = rtz(TWO, f"<extensions>{extension}</extensions>", head=head)
    with noting() as said:
        return written(parse_route(source, "r")), said


@pytest.mark.parametrize(
    ("given_as", "kept_as"),
    [
        ('xmlns:m="urn:m" xsi:type="m:Info"', "m:Info"),
        ('xmlns="urn:m" xsi:type="Info"', "maker:Info"),
    ],
)
def test_a_makers_type_is_kept_in_its_namespace(given_as, kept_as):
    extension = f'<extension manufacturer="M" name="n" {given_as}><a xsi:type="m:A"/></extension>'
    text, said = with_extension(extension, 'xmlns:m="urn:m"')
    kept = valid(text).find(".//*[@manufacturer='M']")
    assert [item.get(f"{{{XSI}}}type") for item in kept.iter()] == [kept_as, "m:A"]
    assert f'xmlns:{kept_as.partition(":")[0]}="urn:m"' in text
    assert not said


def test_a_type_of_an_older_version_is_kept_where_it_does_no_harm():
    extension = '<extension manufacturer="M" name="n" xsi:type="m:Info"/>'
    text, said = with_extension(extension, 'xmlns:m="urn:m" version="1.1"')
    kept = valid(text).find(".//*[@manufacturer='M']")
    assert kept.get("{urn:isolane:plan:1}sourceType") == "m:Info"
    assert "xsi:type" not in text
    assert not said


@pytest.mark.parametrize("kind", ["Info", "undeclared:Info"])
def test_a_type_that_no_schema_could_have_is_left_out_aloud(kind):
    text, said = with_extension(f'<extension manufacturer="M" name="n" xsi:type="{kind}"/>')
    assert "xsi:type" not in text
    assert f"extension/xsi:type={kind}" in said[0]


def test_an_id_that_xml_forbids_is_left_out():
    text, said = with_extension('<extension><a xml:id="1 2"/><b xml:id="good"/></extension>')
    assert re.findall('xml:id="(.*?)"', text) == ["good"]
    assert "a/xml:id=1 2" in said[0]


PREFIXES = st.sampled_from(["", "a:", "b:", ":", "a:b:", "xml:", "xmlns:", "xsi:", "é:", "a-1:"])
NAMES = st.builds(str.__add__, PREFIXES, st.sampled_from(["a", "b", "xml", "xmlns", "type"]))
NAMES |= st.sampled_from(["a:", "a:1", "a:-b", "xmlns:", "xmlns:1", "xmlns:a", "xmlns:b"])
VALUES = st.sampled_from([
    "", " ", "urn:a", "urn:a}b", "http://x/a b", "%zz", "Ærø", XSI,
    "http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/",
])  # fmt: skip
ATTRIBUTES = st.dictionaries(NAMES, VALUES, max_size=4).map(
    lambda pairs: " ".join(f'{name}="{value}"' for name, value in pairs.items())
)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(ATTRIBUTES, ATTRIBUTES, NAMES, ATTRIBUTES)
def test_corrupt_namespaces_never_make_an_export_unreadable(head, outer, tag, inner):
    extension = f'<extension manufacturer="M" {outer}><{tag} {inner}>kept</{tag}></extension>'
    text, _ = with_extension(extension, head)
    assert valid(text).find(".//*[@manufacturer='M']")[0].text == "kept"
    assert all(re.fullmatch(r"[!-z]*", uri) for uri in re.findall(r' xmlns[^=]*="(.*?)"', text))


def test_an_extension_of_a_later_version_is_not_guessed_at():
    def extension(version):
        inner = (
            f'<extension manufacturer="Isolane" name="waypoint" version="{version}" rudderDeg="9"/>'
        )
        return rtz(TWO + waypoint(3, 61, 5, f"<extensions>{inner}</extensions>"))

    assert parse_route(extension("1.4"), "r").waypoints[2].rudder_rad == pytest.approx(
        0.15708, 1e-4
    )
    with noting() as said:
        assert parse_route(extension("2.0"), "r").waypoints[2].rudder_rad is None
    assert '"2.0"' in said[0]


def foreign_extensions(root):
    found = [item for item in root.iter() if item.tag.rpartition("}")[2] == "extension"]
    return sorted(
        (item.get("manufacturer"), [sorted(part.items()) for part in item.iter()][1:])
        for item in found
        if item.get("manufacturer") != "Isolane"
    )


def test_every_real_route_is_written_valid_and_whole(data):
    for path in sorted(path for path in (data / "routes").rglob("*") if path.is_file()):
        with noting():
            route = read_route(path, "1")
            text = written(route)
            again = parse_route(text.encode(), "r")
        root = valid(text)
        assert again.name == route.name
        for old, new in zip(route.waypoints, again.waypoints, strict=True):
            assert (new.name, new.status) == (old.name, old.status)
            assert new.position.distance_to(old.position) < 1e-3
            assert new.radius_m == pytest.approx(old.radius_m)
        for old, new in zip(route.waypoints[1:], again.waypoints[1:], strict=True):
            assert new.leg.great_circle == old.leg.great_circle
            assert new.leg.speed_ms == pytest.approx(old.leg.speed_ms)
            assert new.leg.port_limit_m == pytest.approx(old.leg.port_limit_m)
        if route.source_rtz:
            source = ElementTree.fromstring(route.source_rtz.lstrip())
            assert foreign_extensions(root) == foreign_extensions(source), path.name
